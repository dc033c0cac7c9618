/* Decodes a BeiDou B1C subframe 3 from hard decisions, 24 of which are wrong. */

#include <stdio.h>

#include "nbfer.h"

enum { BITS = 528, K = 44 };

static const uint8_t received[BITS / 8] = {
    0x00, 0x10, 0x83, 0x10, 0x51, 0x86, 0x30, 0x92, 0x8b, 0xb0, 0xd3, 0x8f, 0x41, 0x16, 0x93, 0x51, 0x15,
    0xb7, 0x71, 0x96, 0x1b, 0x71, 0xd7, 0x9f, 0x82, 0x18, 0xa3, 0x92, 0x59, 0xa7, 0xe2, 0x9a, 0xab, 0xe0,
    0x4e, 0xc8, 0x6d, 0x66, 0x53, 0xa4, 0x22, 0xad, 0x70, 0x11, 0x91, 0xa6, 0x4a, 0x0f, 0xb3, 0x7f, 0xd1,
    0x66, 0x3f, 0xb6, 0x23, 0x6e, 0x86, 0xb4, 0x90, 0x25, 0xbd, 0x3d, 0x6f, 0x2f, 0x30, 0x4b,
};

int main(void) {
    /* With soft samples, an LLR is 2 * sample / noise variance. */
    float llrs[BITS];
    for (int i = 0; i < BITS; i++) llrs[i] = (received[i / 8] >> (7 - i % 8) & 1) ? -3.0f : 3.0f;

    uint16_t info[K];
    uint8_t status;
    uint32_t iterations;
    nbfer_batch batch = {.size = sizeof batch, .frames = 1, .frame_length = BITS, .llrs = llrs,
                         .info = info, .status = &status, .iterations = &iterations};

    nbfer_code *code = NULL;
    nbfer_decoder *decoder = NULL;
    int error = nbfer_code_open(&code, "beidou-b1c-sf3", NULL) || nbfer_decoder_new(&decoder, code, "iters=50") ||
                nbfer_decode(decoder, &batch);
    nbfer_decoder_free(decoder);
    nbfer_code_free(code);
    if (error || status != NBFER_FRAME_CONVERGED) {
        fprintf(stderr, "%s\n", error ? nbfer_last_error() : "the frame did not decode");
        return 1;
    }

    printf("converged in %u iterations\ninformation:", (unsigned)iterations);
    for (int i = 0; i < K; i++) printf(" %d", info[i]);
    printf("\n");
    return 0;
}
