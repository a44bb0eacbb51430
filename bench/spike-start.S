/* Lets Spike, which has no operating system, run a bundled program. ENTRY and SIZE come from the command line. */
#define SYS_EXIT 93
#define STRING(text) #text
#define QUOTED(text) STRING(text)

        .globl  _start, tohost, fromhost
_start: la      t0, system_call
        csrw    mtvec, t0
        la      sp, arguments
        li      t0, ENTRY
        jr      t0

/* Output is dropped. Only a0 may change. */
        .balign 4
system_call:
        csrw    mscratch, a0
        addi    a0, a7, -SYS_EXIT
        beqz    a0, exit
        csrr    a0, mepc
        addi    a0, a0, 4
        csrw    mepc, a0
        mv      a0, a2
        mret
exit:   csrr    a0, mscratch
        slli    a0, a0, 1
        ori     a0, a0, 1
        sw      a0, tohost, t0
1:      j       1b

        .data
        .balign 64
tohost: .dword  0
fromhost:
        .dword  0
        .space  1 << 20
arguments:
        .word   2, size, size, 0
size:   .asciz  QUOTED(SIZE)
