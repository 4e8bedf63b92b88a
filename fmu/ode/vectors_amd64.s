// The loops of vectors.go in AVX2, with four states to a vector.

#include "go_asm.h"
#include "textflag.h"

// TERM begins the term at R10: its factor in Y6, and in DX the address of its part from SI on.
#define TERM \
	MOVQ         term_vector(R10), DX \
	VBROADCASTSD term_factor(R10), Y6 \
	IMULQ        R11, DX              \
	ADDQ         SI, DX               \
	ADDQ         $16, R10

#define GATHER(offset, sum) \
	VMULPD offset(DX), Y6, Y5 \
	VADDPD Y5, sum, sum

#define FINISH(offset, sum) \
	VMULPD  Y7, sum, sum         \
	VADDPD  offset(BX), sum, sum \
	VMOVUPD sum, offset(DI)      \
	VADDPD  sum, Y8, Y8

#define ADVANCE(count) \
	ADDQ $(8*count), SI \
	ADDQ $(8*count), BX \
	ADDQ $(8*count), DI \
	SUBQ $count, CX

// func combine(result, base []float64, h float64, terms []term, vectors []float64) bool
TEXT ·combine(SB), NOSPLIT, $0-105
	CMPB         ·vectorised(SB), $0
	JNE          2(PC)
	JMP          ·combineScalar(SB)
	MOVQ         result_base+0(FP), DI
	MOVQ         result_len+8(FP), CX
	MOVQ         base_base+24(FP), BX
	VBROADCASTSD h+48(FP), Y7
	MOVQ         terms_base+56(FP), R8
	MOVQ         terms_len+64(FP), R9
	MOVQ         vectors_base+80(FP), SI
	SHLQ         $4, R9
	ADDQ         R8, R9
	LEAQ         (CX*8), R11
	VXORPD       Y8, Y8, Y8

thirtyTwo:
	CMPQ   CX, $32
	JB     sixteen
	MOVQ   R8, R10
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y9, Y9, Y9
	VXORPD Y10, Y10, Y10
	VXORPD Y11, Y11, Y11
	VXORPD Y12, Y12, Y12

thirtyTwoTerms:
	TERM
	GATHER(0, Y0)
	GATHER(32, Y1)
	GATHER(64, Y2)
	GATHER(96, Y3)
	GATHER(128, Y9)
	GATHER(160, Y10)
	GATHER(192, Y11)
	GATHER(224, Y12)
	CMPQ R10, R9
	JB   thirtyTwoTerms
	FINISH(0, Y0)
	FINISH(32, Y1)
	FINISH(64, Y2)
	FINISH(96, Y3)
	FINISH(128, Y9)
	FINISH(160, Y10)
	FINISH(192, Y11)
	FINISH(224, Y12)
	ADVANCE(32)
	JMP  thirtyTwo

sixteen:
	CMPQ   CX, $16
	JB     four
	MOVQ   R8, R10
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

sixteenTerms:
	TERM
	GATHER(0, Y0)
	GATHER(32, Y1)
	GATHER(64, Y2)
	GATHER(96, Y3)
	CMPQ R10, R9
	JB   sixteenTerms
	FINISH(0, Y0)
	FINISH(32, Y1)
	FINISH(64, Y2)
	FINISH(96, Y3)
	ADVANCE(16)
	JMP  sixteen

four:
	CMPQ   CX, $4
	JB     one
	MOVQ   R8, R10
	VXORPD Y0, Y0, Y0

fourTerms:
	TERM
	GATHER(0, Y0)
	CMPQ R10, R9
	JB   fourTerms
	FINISH(0, Y0)
	ADVANCE(4)
	JMP  four

one:
	TESTQ  CX, CX
	JZ     done
	MOVQ   R8, R10
	VXORPD Y0, Y0, Y0

oneTerms:
	TERM
	VMULSD (DX), X6, X5
	VADDSD X5, X0, X0
	CMPQ   R10, R9
	JB     oneTerms
	VMULSD X7, X0, X0
	VADDSD (BX), X0, X0
	VMOVSD X0, (DI)
	VADDPD Y0, Y8, Y8
	ADVANCE(1)
	JMP    one

done:
	VSUBPD    Y8, Y8, Y8
	VCMPPD    $3, Y8, Y8, Y8 // unordered
	VMOVMSKPD Y8, AX
	TESTL     AX, AX
	SETEQ     ret+104(FP)
	VZEROUPPER
	RET

// func sumSquares(change, weight []float64) float64
TEXT ·sumSquares(SB), NOSPLIT, $0-56
	CMPB   ·vectorised(SB), $0
	JNE    2(PC)
	JMP    ·sumSquaresScalar(SB)
	MOVQ   change_base+0(FP), SI
	MOVQ   change_len+8(FP), CX
	MOVQ   weight_base+24(FP), BX
	VXORPD Y0, Y0, Y0

four:
	CMPQ    CX, $4
	JB      fold
	VMOVUPD (SI), Y1
	VMULPD  (BX), Y1, Y1
	VMULPD  Y1, Y1, Y1
	VADDPD  Y1, Y0, Y0
	ADVANCE(4)
	JMP     four

fold:
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	TESTQ  CX, CX
	JZ     done
	VMOVSD (SI), X1
	VMULSD (BX), X1, X1
	VMULSD X1, X1, X1
	VADDSD X1, X0, X0
	ADVANCE(1)
	JMP    one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func reciprocals(weight, x, nominal []float64, tolerance float64)
TEXT ·reciprocals(SB), NOSPLIT, $0-80
	CMPB         ·vectorised(SB), $0
	JNE          2(PC)
	JMP          ·reciprocalsScalar(SB)
	MOVQ         weight_base+0(FP), DI
	MOVQ         weight_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	MOVQ         nominal_base+48(FP), BX
	VBROADCASTSD tolerance+72(FP), Y7
	VPCMPEQQ     Y6, Y6, Y6
	VPSLLQ       $54, Y6, Y5
	VPSRLQ       $2, Y5, Y5 // 1.0
	VPSRLQ       $1, Y6, Y6 // All but the sign

four:
	CMPQ    CX, $4
	JB      one
	VANDPD  (SI), Y6, Y0
	VMAXPD  (BX), Y0, Y0
	VMULPD  Y7, Y0, Y0
	VDIVPD  Y0, Y5, Y0
	VMOVUPD Y0, (DI)
	ADVANCE(4)
	JMP     four

one:
	TESTQ  CX, CX
	JZ     done
	VMOVSD (SI), X0
	VANDPD X6, X0, X0
	VMAXSD (BX), X0, X0
	VMULSD X7, X0, X0
	VDIVSD X0, X5, X0
	VMOVSD X0, (DI)
	ADVANCE(1)
	JMP    one

done:
	VZEROUPPER
	RET
