"""Decodes a BeiDou B1C subframe 3 that came through noise, with NumPy."""

import numpy as np

import nbfer

code = nbfer.Code("beidou-b1c-sf3")
info = np.arange(code.k)
sent = code.to_bits(nbfer.Encoder(code).encode(info))

# A receiver would start here, with its samples: +1 for a 0 and -1 for a 1, plus noise.
sigma = 0.7
samples = 1 - 2 * sent + sigma * np.random.default_rng(1).standard_normal(sent.shape)

result = nbfer.Decoder(code).decode(2 * samples / sigma**2)
if not result.converged:
    raise SystemExit("the frame did not decode")
print(f"corrected {np.sum(code.to_bits(result.word) != (samples < 0))} bits in {result.iterations} iterations")
print("information:", *result.info)
