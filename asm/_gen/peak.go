package main

// peak emits a loop of nothing but independent multiply-adds, as many as the registers allow.
func (e *emitter) peak() {
	e.function("peakNative", "does 14 vector multiply-adds in each round.", []parameter{{"rounds", "int", counter}})
	e.freeAll()
	factor := e.fetch(e.float(0.5))
	sums := make([]vec, vectorCount-1)
	for i := range sums {
		sums[i] = e.zero()
	}
	e.loop(func() {
		for _, sum := range sums {
			e.addProduct(sum, factor, factor)
		}
	})
	e.ret()
}
