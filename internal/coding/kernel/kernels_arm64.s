//go:build !purego

#include "textflag.h"

// SCALE adds c·x to sum. V0 and V1 hold the nibble tables of c, and V2 is 0x0F in every byte.
#define SCALE(x, high, sum) \
	VUSHR $4, x.B16, high.B16          \
	VAND  V2.B16, x.B16, x.B16         \
	VTBL  high.B16, [V1.B16], high.B16 \
	VTBL  x.B16, [V0.B16], x.B16       \
	VEOR  high.B16, sum.B16, sum.B16   \
	VEOR  x.B16, sum.B16, sum.B16

// TABLES loads V0 and V1 for the coefficient at R7, and steps past it.
#define TABLES \
	MOVBU.P 1(R7), R10     \
	ADD     R10<<5, R0, R10 \
	VLD1    (R10), [V0.B16, V1.B16]

// func addRowsNEON(nibbles *[256][32]byte, dst, coefficients []byte, matrix *byte, stride int)
TEXT ·addRowsNEON(SB), NOSPLIT, $0-72
	MOVD  nibbles+0(FP), R0
	MOVD  dst_base+8(FP), R1
	MOVD  dst_len+16(FP), R2
	MOVD  coefficients_base+32(FP), R3
	MOVD  coefficients_len+40(FP), R4
	MOVD  matrix+56(FP), R5
	MOVD  stride+64(FP), R6
	ADD   R3, R4, R4                   // the end of the coefficients
	VMOVI $15, V2.B16

wide:
	CMP  $64, R2
	BLT  narrow
	VLD1 (R1), [V4.B16, V5.B16, V6.B16, V7.B16]
	MOVD R3, R7
	MOVD R5, R8

wideRow:
	TABLES
	VLD1 (R8), [V16.B16, V17.B16, V18.B16, V19.B16]
	ADD  R6, R8
	SCALE(V16, V20, V4)
	SCALE(V17, V21, V5)
	SCALE(V18, V22, V6)
	SCALE(V19, V23, V7)
	CMP  R4, R7
	BNE  wideRow

	VST1.P [V4.B16, V5.B16, V6.B16, V7.B16], 64(R1)
	ADD    $64, R5
	SUB    $64, R2
	B      wide

narrow:
	CBZ  R2, done
	VLD1 (R1), [V4.B16, V5.B16]
	MOVD R3, R7

narrowRow:
	TABLES
	VLD1 (R5), [V16.B16, V17.B16]
	ADD  R6, R5
	SCALE(V16, V20, V4)
	SCALE(V17, V21, V5)
	CMP  R4, R7
	BNE  narrowRow

	VST1 [V4.B16, V5.B16], (R1)

done:
	RET

// LAG adds to sum the carry-less products of V0 and the stream in V1 and V2, shifted by j.
#define LAG(j, sum) \
	VEXT    $j, V2.B16, V1.B16, V3.B16 \
	VPMULL  V0.B8, V3.B8, V4.H8        \
	VPMULL2 V0.B16, V3.B16, V5.H8      \
	VEOR    V4.B16, sum.B16, sum.B16   \
	VEOR    V5.B16, sum.B16, sum.B16

// func correlateNEON(parts *[10][8]uint16, x []byte, stream *byte)
TEXT ·correlateNEON(SB), NOSPLIT, $0-40
	MOVD   parts+0(FP), R0
	MOVD   x_base+8(FP), R1
	MOVD   x_len+16(FP), R2
	MOVD   stream+32(FP), R3
	MOVD   R0, R4
	VLD1.P 64(R4), [V16.H8, V17.H8, V18.H8, V19.H8]
	VLD1.P 64(R4), [V20.H8, V21.H8, V22.H8, V23.H8]
	VLD1   (R4), [V24.H8, V25.H8]

window:
	VLD1.P 16(R1), [V0.B16]
	VLD1   (R3), [V1.B16, V2.B16]
	ADD    $16, R3
	LAG(0, V16)
	LAG(1, V17)
	LAG(2, V18)
	LAG(3, V19)
	LAG(4, V20)
	LAG(5, V21)
	LAG(6, V22)
	LAG(7, V23)
	LAG(8, V24)
	LAG(9, V25)
	SUBS   $16, R2
	BNE    window

	VST1.P [V16.H8, V17.H8, V18.H8, V19.H8], 64(R0)
	VST1.P [V20.H8, V21.H8, V22.H8, V23.H8], 64(R0)
	VST1   [V24.H8, V25.H8], (R0)
	RET

// ROUND takes the blocks in V0 and V1 through one round of AES.
#define ROUND(key) \
	AESE  key.B16, V0.B16 \
	AESMC V0.B16, V0.B16  \
	AESE  key.B16, V1.B16 \
	AESMC V1.B16, V1.B16

// func encryptCountersNEON(dst []byte, keys *[11][4]uint32)
TEXT ·encryptCountersNEON(SB), NOSPLIT, $0-32
	MOVD   dst_base+0(FP), R0
	MOVD   dst_len+8(FP), R1
	MOVD   keys+24(FP), R2
	VLD1.P 64(R2), [V16.B16, V17.B16, V18.B16, V19.B16]
	VLD1.P 64(R2), [V20.B16, V21.B16, V22.B16, V23.B16]
	VLD1   (R2), [V24.B16, V25.B16, V26.B16]
	VEOR   V2.B16, V2.B16, V2.B16 // the counter
	VEOR   V3.B16, V3.B16, V3.B16 // its step
	MOVD   $1, R3
	VMOV   R3, V3.B[15]

blocks:
	VMOV   V2.B16, V0.B16
	VADD   V3.B16, V0.B16, V1.B16
	VADD   V3.B16, V1.B16, V2.B16
	ROUND(V16)
	ROUND(V17)
	ROUND(V18)
	ROUND(V19)
	ROUND(V20)
	ROUND(V21)
	ROUND(V22)
	ROUND(V23)
	ROUND(V24)
	AESE   V25.B16, V0.B16
	AESE   V25.B16, V1.B16
	VEOR   V26.B16, V0.B16, V0.B16
	VEOR   V26.B16, V1.B16, V1.B16
	VST1.P [V0.B16, V1.B16], 32(R0)
	SUBS   $32, R1
	BNE    blocks
	RET
