"""What a bundle's own test is made of. The modules are joined as text, into one file."""
