/* Naming a script turns off picolibc's own, which is for a board. This one leaves the linker's default in force. */
SECTIONS {} INSERT AFTER .bss;
