//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The shifts that move bit i of a mask to the low end of 32-bit element i.
DATA shifts<>+0(SB)/8, $0x0000000100000000
DATA shifts<>+8(SB)/8, $0x0000000300000002
DATA shifts<>+16(SB)/8, $0x0000000500000004
DATA shifts<>+24(SB)/8, $0x0000000700000006
GLOBL shifts<>(SB), RODATA|NOPTR, $32

// COUNT adds the next eight bits of a mask to eight counters.
#define COUNT(counters) \
	VPAND  Y8, Y14, Y9            \
	VPADDD Y9, counters, counters \
	VPSRLD $8, Y8, Y8

// DIVIDE4 computes the four lanes of x at an offset from four counters.
#define DIVIDE4(counters, offset) \
	VCVTDQ2PD counters, Y8        \
	VADDPD    offset(SI), Y12, Y9 \
	VDIVPD    Y8, Y9, Y9          \
	VMOVUPD   Y9, offset(DI)

// DIVIDE computes the next eight lanes of x. A counter of 0 is raised to 1.
#define DIVIDE(counters, lowHalf) \
	VPMAXSD      Y14, counters, counters \
	DIVIDE4(lowHalf, 0)                  \
	VEXTRACTI128 $1, counters, lowHalf   \
	DIVIDE4(lowHalf, 32)                 \
	ADDQ         $64, SI                 \
	ADDQ         $64, DI

// func split(x, held *row, own float64, moves []move)
TEXT ·split(SB), NOSPLIT, $0-48
	CMPB ·hasAVX2(SB), $0
	JNE  vectors
	JMP  ·splitGo(SB)

vectors:
	MOVQ         x+0(FP), DI
	MOVQ         held+8(FP), SI
	VBROADCASTSD own+16(FP), Y12
	MOVQ         moves_base+24(FP), BX
	MOVQ         moves_len+32(FP), CX
	CMPQ         CX, $1
	JEQ          single

	// Y0 to Y7 count the moves of each lane, and Y14 holds ones.
	VMOVDQU  shifts<>(SB), Y13
	VPCMPEQD Y14, Y14, Y14
	VPSRLD   $31, Y14, Y14
	VPXOR    Y0, Y0, Y0
	VPXOR    Y1, Y1, Y1
	VPXOR    Y2, Y2, Y2
	VPXOR    Y3, Y3, Y3
	VPXOR    Y4, Y4, Y4
	VPXOR    Y5, Y5, Y5
	VPXOR    Y6, Y6, Y6
	VPXOR    Y7, Y7, Y7

count:
	VPBROADCASTD move_lanes(BX), Y8
	VPSRLVD      Y13, Y8, Y8
	COUNT(Y0)
	COUNT(Y1)
	COUNT(Y2)
	COUNT(Y3)
	VPBROADCASTD (move_lanes+4)(BX), Y8
	VPSRLVD      Y13, Y8, Y8
	COUNT(Y4)
	COUNT(Y5)
	COUNT(Y6)
	COUNT(Y7)
	ADDQ         $move__size, BX
	DECQ         CX
	JNZ          count

	DIVIDE(Y0, X0)
	DIVIDE(Y1, X1)
	DIVIDE(Y2, X2)
	DIVIDE(Y3, X3)
	DIVIDE(Y4, X4)
	DIVIDE(Y5, X5)
	DIVIDE(Y6, X6)
	DIVIDE(Y7, X7)
	VZEROUPPER
	RET

single:
	XORQ AX, AX

add:
	VADDPD  (SI)(AX*1), Y12, Y8
	VADDPD  32(SI)(AX*1), Y12, Y9
	VMOVUPD Y8, (DI)(AX*1)
	VMOVUPD Y9, 32(DI)(AX*1)
	ADDQ    $64, AX
	CMPQ    AX, $512
	JNE     add
	VZEROUPPER
	RET

// The bits of a mask that select the first four lanes.
DATA firstBits<>+0(SB)/8, $1
DATA firstBits<>+8(SB)/8, $2
DATA firstBits<>+16(SB)/8, $4
DATA firstBits<>+24(SB)/8, $8
GLOBL firstBits<>(SB), RODATA|NOPTR, $32

// CARRY4 handles the four lanes at an offset. Y2 holds the set, Y3 the bits of these
// lanes, and Y0 and Y1 the sums of the counts and of the weights.
#define CARRY4(offset) \
	VPAND    Y2, Y3, Y4                             \
	VPCMPEQQ Y3, Y4, Y4                             \
	VPSLLQ   $4, Y3, Y3                             \
	VANDPD   offset(SI), Y4, Y4                     \
	VADDPD   offset(DI), Y4, Y5                     \
	VMOVUPD  Y5, offset(DI)                         \
	VMULPD   (targetRows_count+offset)(BX), Y4, Y5  \
	VMULPD   (targetRows_weight+offset)(BX), Y4, Y6 \
	VADDPD   Y5, Y0, Y0                             \
	VADDPD   Y6, Y1, Y1

#define CARRY16(offset) \
	CARRY4(offset)      \
	CARRY4((offset+32)) \
	CARRY4((offset+64)) \
	CARRY4((offset+96))

// func carry(to, x *row, set uint64, targets *targetRows) (count, weight float64)
TEXT ·carry(SB), NOSPLIT, $0-48
	CMPB ·hasAVX2(SB), $0
	JNE  vectors
	JMP  ·carryGo(SB)

vectors:
	MOVQ         to+0(FP), DI
	MOVQ         x+8(FP), SI
	VPBROADCASTQ set+16(FP), Y2
	MOVQ         targets+24(FP), BX
	VMOVDQU      firstBits<>(SB), Y3
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	CARRY16(0)
	CARRY16(128)
	CARRY16(256)
	CARRY16(384)

	// Add elements 0 and 2, and elements 1 and 3, and then the two results.
	VEXTRACTF128 $1, Y0, X2
	VEXTRACTF128 $1, Y1, X3
	VADDPD       X2, X0, X0
	VADDPD       X3, X1, X1
	VHADDPD      X1, X0, X0
	VMOVLPD      X0, count+32(FP)
	VMOVHPD      X0, weight+40(FP)
	VZEROUPPER
	RET
