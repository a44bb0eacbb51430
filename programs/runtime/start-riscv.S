/* Process entry and Linux system calls for RV32 and RV64. */

#define SYS_WRITE 64
#define SYS_EXIT 93

/* Without a name here, the symbol table records the compiler's random temporary file. */
        .file   "start-riscv.S"
        .text

/* The kernel leaves argc at the top of the stack, and the argv array just above it. */
        .globl  _start
        .type   _start, @function
_start:
        .option push
        .option norelax                 /* or the linker would compute gp from gp */
        la      gp, __global_pointer$
        .option pop
        lw      a0, 0(sp)
        addi    a1, sp, __riscv_xlen / 8
        call    main
        tail    system_exit
        .size   _start, . - _start

        .globl  system_write
        .type   system_write, @function
system_write:
        li      a7, SYS_WRITE
        ecall
        ret
        .size   system_write, . - system_write

        .globl  system_exit
        .type   system_exit, @function
system_exit:
        li      a7, SYS_EXIT
        ecall
        j       system_exit
        .size   system_exit, . - system_exit
