# The CPU starts here: make a stack, clear the variables, and run main.
    .section .start, "ax"
    .global _start
_start:
    la sp, _stack_top
    la t0, _bss_start
    la t1, _bss_end
clear:
    sw zero, 0(t0)
    addi t0, t0, 4
    bltu t0, t1, clear
    call main
halt:
    j halt
