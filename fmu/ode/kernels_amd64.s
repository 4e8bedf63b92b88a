// The kernels of kernels.go in AVX2. A vector holds one state's quad. Nothing
// is fused, so that the bits are those of the twins in Go.

#include "go_asm.h"
#include "textflag.h"

#define CONSTANT(field, i) ·constants+(field+32*i)(SB)

// func hasAVX2() bool
TEXT ·hasAVX2(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)
	XORL AX, AX
	CPUID
	CMPL AX, $7
	JB   done
	MOVL $1, AX
	CPUID
	NOTL CX
	TESTL $(3<<27), CX // XGETBV and AVX
	JNZ  done
	XORL CX, CX
	XGETBV
	NOTL AX
	TESTL $6, AX // The system saves the registers.
	JNZ  done
	MOVL $7, AX
	XORL CX, CX
	CPUID
	BTL  $5, BX
	SETCS ret+0(FP)

done:
	RET

// TIMES multiplies the quad in Y0 by the triple at SI.
#define TIMES \
	VPERMILPD $1, X0, X1    \
	VMOVDDUP  (SI), Y2      \
	VMOVDDUP  8(SI), X3     \
	VMULPD    Y2, Y0, Y0    \
	VMULPD    X3, X1, X1    \
	VADDSUBPD Y1, Y0, Y0

// TIMES_REAL multiplies it by that triple's real part.
#define TIMES_REAL \
	VBROADCASTSD 16(SI), Y2 \
	VMULPD       Y2, Y0, Y0

// SWEEP applies CX links at BX, with values from SI on, to the quads at DI.
#define SWEEP(times, loop, done) \
	TESTQ   CX, CX          \
	JZ      done            \
loop:                       \
	PREFETCHT0 1536(SI)     \
	MOVL    link_from(BX), AX \
	MOVL    link_to(BX), DX \
	SHLQ    $5, AX          \
	SHLQ    $5, DX          \
	VMOVUPD (DI)(AX*1), Y0  \
	times                   \
	VMOVUPD (DI)(DX*1), Y1  \
	VSUBPD  Y0, Y1, Y1      \
	VMOVUPD Y1, (DI)(DX*1)  \
	ADDQ    $8, BX          \
	ADDQ    $24, SI         \
	DECQ    CX              \
	JNZ     loop            \
done:

// SOLVE solves for the workspace R8's change, with the matrix R9 and the factors R10.
#define SOLVE(times) \
	MOVQ    workspace_change(R8), DI   \
	MOVQ    matrix_lower(R9), BX       \
	MOVQ    (matrix_lower+8)(R9), CX   \
	MOVQ    factors_links(R10), SI     \
	SWEEP(times, lower, lowerDone)     \
	MOVQ    SI, R11                    \
	MOVQ    factors_pivots(R10), SI    \
	MOVQ    (workspace_change+8)(R8), CX \
	MOVQ    DI, AX                     \
pivots:                                \
	VMOVUPD (AX), Y0                   \
	times                              \
	VMOVUPD Y0, (AX)                   \
	ADDQ    $32, AX                    \
	ADDQ    $24, SI                    \
	DECQ    CX                         \
	JNZ     pivots                     \
	MOVQ    R11, SI                    \
	MOVQ    matrix_upper(R9), BX       \
	MOVQ    (matrix_upper+8)(R9), CX   \
	SWEEP(times, upper, upperDone)

// SQUARES adds to Y8 the squares of Y0, weighted by element AX of R13.
#define SQUARES \
	VBROADCASTSD (R13)(AX*8), Y1 \
	VMULPD       Y0, Y1, Y1      \
	VMULPD       Y1, Y1, Y1      \
	VADDPD       Y1, Y8, Y8

// MIX sets Y4 to the sum of Y1, Y2 and Y3, each times its row of a constant.
#define MIX(field) \
	VMULPD CONSTANT(field, 0), Y1, Y4 \
	VMULPD CONSTANT(field, 1), Y2, Y5 \
	VMULPD CONSTANT(field, 2), Y3, Y6 \
	VADDPD Y5, Y4, Y4                 \
	VADDPD Y6, Y4, Y4

// SPREAD fills Y1, Y2 and Y3 with the first three lanes of Y0.
#define SPREAD \
	VBROADCASTSD X0, Y1         \
	VPERMPD      $0x55, Y0, Y2  \
	VPERMPD      $0xaa, Y0, Y3

// POINTS stores the first three lanes of Y4 in element AX of R9, R10 and R11, and leaves the last two in X5.
#define POINTS \
	VMOVLPD      X4, (R9)(AX*8)  \
	VMOVHPD      X4, (R10)(AX*8) \
	VEXTRACTF128 $1, Y4, X5      \
	VMOVLPD      X5, (R11)(AX*8)

// func sweep(links []link, values []triple, x []quad)
TEXT ·sweep(SB), NOSPLIT, $0-72
	CMPB ·vectorised(SB), $0
	JNE  2(PC)
	JMP  ·sweepScalar(SB)
	MOVQ links_base+0(FP), BX
	MOVQ links_len+8(FP), CX
	MOVQ values_base+24(FP), SI
	MOVQ x_base+48(FP), DI
	SWEEP(TIMES, loop, done)
	VZEROUPPER
	RET

// FROM loads the quad that the link at BX starts from: re, re, a, a into one register, im, im into another.
#define FROM(re, im) \
	MOVL     link_from(BX), AX \
	SHLQ     $5, AX            \
	VMOVDDUP (DI)(AX*1), re    \
	VMOVDDUP 8(DI)(AX*1), im

// WITHIN applies a column's links within the panel, notes where its other values are, and passes over them.
#define WITHIN(count, values, loop, done) \
	MOVQ $count, CX          \
	SWEEP(TIMES, loop, done) \
	MOVQ SI, values          \
	LEAQ (BX)(R8*8), BX      \
	ADDQ R12, SI

#define OWED(values, re, im) \
	VMULPD (values)(CX*1), re, Y2 \
	VMULPD (values)(CX*1), im, X3 \
	VADDPD Y2, Y0, Y0             \
	VADDPD X3, X1, X1

// func panel(links []link, values []triple, x []quad, rows int)
TEXT ·panel(SB), NOSPLIT, $0-80
	CMPB   ·vectorised(SB), $0
	JNE    2(PC)
	JMP    ·panelScalar(SB)
	MOVQ   links_base+0(FP), BX
	MOVQ   values_base+24(FP), SI
	MOVQ   x_base+48(FP), DI
	MOVQ   rows+72(FP), R8
	IMUL3Q $24, R8, R12
	FROM(Y4, X5)
	WITHIN(3, R9, first, firstDone)
	FROM(Y6, X7)
	WITHIN(2, R10, second, secondDone)
	FROM(Y8, X9)
	WITHIN(1, R11, third, thirdDone)
	TESTQ  R8, R8
	JZ     done
	FROM(Y10, X11)

loop:
	VMULPD    (R9)(CX*1), Y4, Y0
	VMULPD    (R9)(CX*1), X5, X1
	OWED(R10, Y6, X7)
	OWED(R11, Y8, X9)
	OWED(SI, Y10, X11)
	MOVL      link_to(BX), DX
	SHLQ      $5, DX
	VPERMILPD $1, X1, X1
	VADDSUBPD Y1, Y0, Y0
	VMOVUPD   (DI)(DX*1), Y1
	VSUBPD    Y0, Y1, Y1
	VMOVUPD   Y1, (DI)(DX*1)
	ADDQ      $8, BX
	ADDQ      $24, CX
	CMPQ      CX, R12
	JB        loop

done:
	VZEROUPPER
	RET

// func extend(w *workspace, x []float64, curve []cubic, r float64)
TEXT ·extend(SB), NOSPLIT, $0-64
	CMPB         ·vectorised(SB), $0
	JNE          2(PC)
	JMP          ·extendScalar(SB)
	MOVQ         w+0(FP), R8
	MOVQ         x_base+8(FP), BX
	MOVQ         x_len+16(FP), CX
	MOVQ         curve_base+32(FP), SI
	MOVQ         workspace_stages(R8), DI
	MOVQ         workspace_x1(R8), R9
	MOVQ         workspace_x2(R8), R10
	MOVQ         workspace_x3(R8), R11
	VBROADCASTSD r+56(FP), Y7
	VMULPD       CONSTANT(table_nodes, 0), Y7, Y7
	XORL         AX, AX

loop:
	VBROADCASTSD cubic_p1(SI), Y1
	VBROADCASTSD cubic_p2(SI), Y2
	VBROADCASTSD cubic_p3(SI), Y3
	VMULPD       CONSTANT(table_three, 0), Y3, Y4
	VADDPD       Y2, Y1, Y1
	VADDPD       Y4, Y2, Y2
	VADDPD       Y2, Y1, Y1
	VMULPD       Y7, Y3, Y0
	VADDPD       Y2, Y0, Y0
	VMULPD       Y7, Y0, Y0
	VADDPD       Y1, Y0, Y0
	VMULPD       Y7, Y0, Y0
	VBROADCASTSD (BX)(AX*8), Y4
	VADDPD       Y0, Y4, Y4
	POINTS
	SPREAD
	MIX(table_toBasis)
	VMOVUPD      Y4, (DI)
	ADDQ         $32, SI
	ADDQ         $32, DI
	INCQ         AX
	CMPQ         AX, CX
	JB           loop
	VZEROUPPER
	RET

// func iterate(w *workspace, x []float64, m *matrix, f *factors, perStep float64) float64
TEXT ·iterate(SB), NOSPLIT, $0-64
	CMPB         ·vectorised(SB), $0
	JNE          2(PC)
	JMP          ·iterateScalar(SB)
	MOVQ         w+0(FP), R8
	MOVQ         x_len+16(FP), CX
	MOVQ         workspace_f1(R8), R9
	MOVQ         workspace_f2(R8), R10
	MOVQ         workspace_f3(R8), R11
	MOVQ         workspace_stages(R8), SI
	MOVQ         workspace_change(R8), DI
	VBROADCASTSD perStep+48(FP), Y0
	VMULPD       CONSTANT(table_shift, 0), Y0, Y7
	VMULPD       CONSTANT(table_shift, 1), X0, X8
	XORL         AX, AX

residual:
	VBROADCASTSD (R9)(AX*8), Y1
	VBROADCASTSD (R10)(AX*8), Y2
	VBROADCASTSD (R11)(AX*8), Y3
	MIX(table_toBasis)
	VMOVUPD      (SI), Y0
	VPERMILPD    $1, X0, X1
	VMULPD       Y7, Y0, Y0
	VMULPD       X8, X1, X1
	VADDSUBPD    Y1, Y0, Y0
	VSUBPD       Y0, Y4, Y4
	VMOVUPD      Y4, (DI)
	ADDQ         $32, SI
	ADDQ         $32, DI
	INCQ         AX
	CMPQ         AX, CX
	JB           residual

	MOVQ m+32(FP), R9
	MOVQ f+40(FP), R10
	SOLVE(TIMES)

	MOVQ   x_base+8(FP), BX
	MOVQ   x_len+16(FP), CX
	MOVQ   workspace_stages(R8), SI
	MOVQ   workspace_curve(R8), DX
	MOVQ   workspace_x1(R8), R9
	MOVQ   workspace_x2(R8), R10
	MOVQ   workspace_x3(R8), R11
	MOVQ   workspace_probe(R8), R12
	MOVQ   workspace_weight(R8), R13
	VXORPD Y8, Y8, Y8
	XORL   AX, AX

correct:
	VMOVUPD      (DI), Y0
	SQUARES
	VADDPD       (SI), Y0, Y0
	VMOVUPD      Y0, (SI)
	SPREAD
	VBROADCASTSD (BX)(AX*8), Y7
	MIX(table_toPoints)
	VADDPD       Y7, Y4, Y4
	POINTS
	VMOVHPD      X5, (R12)(AX*8)
	MIX(table_toCurve)
	VBLENDPD     $1, Y7, Y4, Y4
	VMOVUPD      Y4, (DX)
	ADDQ         $32, SI
	ADDQ         $32, DI
	ADDQ         $32, DX
	INCQ         AX
	CMPQ         AX, CX
	JB           correct

	VPERMILPD    $1, X8, X1
	VEXTRACTF128 $1, Y8, X2
	VADDSD       X1, X8, X0
	VADDSD       X2, X0, X0
	VMOVSD       X0, ret+56(FP)
	VZEROUPPER
	RET

// func defects(w *workspace, f []float64, perStep float64, sum *quad)
TEXT ·defects(SB), NOSPLIT, $0-48
	CMPB         ·vectorised(SB), $0
	JNE          2(PC)
	JMP          ·defectsScalar(SB)
	MOVQ         w+0(FP), R8
	MOVQ         f_base+8(FP), R9
	MOVQ         f_len+16(FP), CX
	MOVQ         workspace_f1(R8), R10
	MOVQ         workspace_f3(R8), R11
	MOVQ         workspace_curve(R8), SI
	MOVQ         workspace_change(R8), DI
	MOVQ         workspace_weight(R8), R13
	VBROADCASTSD perStep+32(FP), Y7
	VXORPD       Y8, Y8, Y8
	XORL         AX, AX

loop:
	VBROADCASTSD cubic_p1(SI), Y1
	VBROADCASTSD cubic_p2(SI), Y2
	VBROADCASTSD cubic_p3(SI), Y3
	VMULPD       CONSTANT(table_slopes, 0), Y2, Y2
	VMULPD       CONSTANT(table_slopes, 1), Y3, Y3
	VADDPD       Y2, Y1, Y1
	VADDPD       Y3, Y1, Y1
	VMULPD       Y7, Y1, Y1
	VMOVSD       (R9)(AX*8), X0
	VMOVHPD      (R10)(AX*8), X0, X0
	VBROADCASTSD (R11)(AX*8), Y2
	VBLENDPD     $4, Y2, Y0, Y0
	VSUBPD       Y1, Y0, Y0
	VMOVUPD      Y0, (DI)
	SQUARES
	ADDQ         $32, SI
	ADDQ         $32, DI
	INCQ         AX
	CMPQ         AX, CX
	JB           loop
	MOVQ         sum+40(FP), AX
	VMOVUPD      Y8, (AX)
	VZEROUPPER
	RET

// func damp(w *workspace, m *matrix, f *factors, sum *quad)
TEXT ·damp(SB), NOSPLIT, $0-32
	CMPB   ·vectorised(SB), $0
	JNE    2(PC)
	JMP    ·dampScalar(SB)
	MOVQ   w+0(FP), R8
	MOVQ   m+8(FP), R9
	MOVQ   f+16(FP), R10
	SOLVE(TIMES_REAL)
	MOVQ   (workspace_change+8)(R8), CX
	MOVQ   workspace_weight(R8), R13
	VXORPD Y8, Y8, Y8
	XORL   AX, AX

loop:
	VMOVUPD (DI), Y0
	SQUARES
	ADDQ    $32, DI
	INCQ    AX
	CMPQ    AX, CX
	JB      loop
	MOVQ    sum+24(FP), AX
	VMOVUPD Y8, (AX)
	VZEROUPPER
	RET
