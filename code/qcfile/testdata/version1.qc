nbfer-qc 1
# GF(16). H_w holds shifts and H_c exponents of the primitive element; -1 is an empty place.
command typed in, as a sample of version 1
polynomial 0x19
base 2x4
lift 3
punctured 0 4

H_w
 0  1 -1  0
0+2 -1  1  0

H_c
 0  4 -1  8
1+14 -1  7 11
