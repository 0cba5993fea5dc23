"""Rooted trees and expressions."""
