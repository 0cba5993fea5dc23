ENTRY(_start)

/* Where LiteX puts them for a VexRiscv, with the sizes in run.py. */
MEMORY {
    rom (rx) : ORIGIN = 0x00000000, LENGTH = 16K
    sram (rw) : ORIGIN = 0x10000000, LENGTH = 16K
}

SECTIONS {
    .text : { KEEP(*(.start)) *(.text* .rodata* .srodata*) } > rom
    .data : { *(.data* .sdata*) } > sram
    .bss : { _bss_start = .; *(.sbss* .bss* COMMON) . = ALIGN(4); _bss_end = .; } > sram
    _stack_top = ORIGIN(sram) + LENGTH(sram);
}

ASSERT(SIZEOF(.data) == 0, "start.S copies no initial values: let every variable start as zero")
