/* Start-up code, and what compilers never emit. No symbol has a type or a size, as is common in assembly. */

/* Two chains, which every scheduler interleaves if it may. */
.macro chains
        addi    a1, a1, 3
        slli    a1, a1, 1
        addi    a2, a2, 5
        slli    a2, a2, 2
.endm

.macro function name
        .globl  \name
\name:
.endm

        .text
function _start
        .option push
        .option norelax
        lla     gp, __global_pointer$
        .option pop
        call    main
        li      a7, 93
        ecall

/* Data that decodes as instructions, straight after a system call that never returns. */
        .balign 4
function lookalike
        .option push
        .option norvc
        chains
        nop
        ret
        .option pop

function print_bytes
        mv      a2, a1
        mv      a1, a0
        li      a0, 1
        li      a7, 64
        ecall
        ret

/* Skips a0 pairs of instructions by arithmetic on the PC. */
function unrolled
        mv      a2, a1
        slli    a0, a0, 3
        .option push
        .option norvc
        auipc   t1, 0
        add     t1, t1, a0
        jr      12(t1)
        chains
        chains
        .option pop
        add     a0, a1, a2
        ret

/* A literal pool in the middle of a function. */
function from_pool
        lw      a1, 1f
        lw      a2, 2f
        j       3f
        .balign 4
1:      .word   0x00158593, 0x00159593
2:      .word   0x00160613, 0x00161613
3:      chains
        add     a0, a0, a1
        add     a0, a0, a2
        ret

/* A table of halfword offsets among the code, with cases that fall through. */
function by_offsets
        mv      a2, a1
        lla     t1, 1f
        slli    a0, a0, 1
        add     a0, a0, t1
        lh      a0, 0(a0)
        add     a0, a0, t1
        jr      a0
1:      .half   2f - 1b, 3f - 1b, 4f - 1b
2:      addi    a1, a1, 1
        slli    a1, a1, 3
3:      addi    a2, a2, 1
        slli    a2, a2, 3
4:      chains
        xor     a0, a1, a2
        ret

/* The callee reads the four words after the call, and returns past them. */
function with_inline_argument
        mv      t2, ra
        jal     add_inline_words
        .word   0x00158593, 0x00159593, 0x00160613, 0x00161613
        jr      t2

function add_inline_words
        lhu     a1, 2(ra)
        lhu     a2, 6(ra)
        slli    a1, a1, 4
        add     a0, a0, a1
        add     a0, a0, a2
        lhu     a2, 4(ra)
        add     a0, a0, a2
        jr      16(ra)

function add_atomically
        mv      a2, a1
1:      lr.w    a3, (a0)
        chains
        add     a3, a3, a2
        sc.w    a4, a3, (a0)
        bnez    a4, 1b
        mv      a0, a3
        ret

/* Named by the exception tables. Nothing throws. */
function __gcc_personality_v0
function _Unwind_Resume
        unimp
