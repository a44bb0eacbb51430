/* Process entry and Linux system calls for MIPS o32. The assembler fills the delay slots. */

#define SYS_EXIT 4001
#define SYS_WRITE 4004

/* Without a name here, the symbol table records the compiler's random temporary file. */
        .file   "start-mips.S"
        .text

/* The kernel leaves argc at the top of the stack, and the argv array just above it. */
        .globl  __start
        .ent    __start
__start:
        lw      $a0, 0($sp)
        addiu   $a1, $sp, 4
        addiu   $sp, $sp, -16           /* a callee may save its four argument registers here */
        jal     main
        move    $a0, $v0
        j       system_exit
        .end    __start

        .globl  system_write
        .ent    system_write
system_write:
        li      $v0, SYS_WRITE
        syscall
        beqz    $a3, 1f                 /* a3 flags an error, whose number comes back positive */
        negu    $v0, $v0
1:      jr      $ra
        .end    system_write

        .globl  system_exit
        .ent    system_exit
system_exit:
        li      $v0, SYS_EXIT
        syscall
        b       system_exit
        .end    system_exit

        .section .note.GNU-stack, "", @progbits
