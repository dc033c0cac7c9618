package base

// walker counts closed walks by the recurrence of arXiv:2006.12147: those that never take a column twice
// in a row, once for each starting row and direction.
type walker struct {
	*hypergraph
	longest      int
	before, back [][]int64  // [length][row] walks from a source that end there
	by           [][3]int64 // [column][i] walks that reach the column's i-th row through it
}

func newWalker(h *hypergraph, longest int) *walker {
	w := &walker{hypergraph: h, longest: longest, by: make([][3]int64, len(h.rowsOf))}
	for range longest {
		w.before = append(w.before, make([]int64, len(h.colsOf)))
		w.back = append(w.back, make([]int64, len(h.colsOf)))
	}
	return w
}

// through returns, by length, the closed walks that use a column: what adding it adds to N_{G,g}.
// It splits each walk at its first use of the column, so one recurrence from either side is enough.
func (w *walker) through(col int) (walks [longestCycle + 1]int64) {
	for tail := range w.rowsOf[col] {
		w.spread(w.before, col, tail, false)
		w.spread(w.back, col, tail, true)
		for a, before := range w.before {
			for b, back := range w.back[:w.longest-a] {
				var sum int64
				for row, count := range before {
					sum += count * back[row]
				}
				walks[a+1+b] += sum
			}
		}
	}
	return walks
}

// spread counts the walks from the tail-th row of a column. If across, they start by crossing the column,
// which does not count towards their length; if not, they never use it.
func (w *walker) spread(at [][]int64, source, tail int, across bool) {
	clear(w.by)
	clear(at[0])
	for i, row := range w.rowsOf[source] {
		if (i != tail) == across {
			at[0][row] = 1
			if across {
				w.by[source][i] = 1
			}
		}
	}
	for length := 1; length < len(at); length++ {
		from, to := at[length-1], at[length]
		clear(to)
		for col, rows := range w.rowsOf {
			if col == source && !across {
				continue
			}
			by := &w.by[col]
			var entering int64
			for i, row := range rows {
				by[i] = from[row] - by[i]
				entering += by[i]
			}
			for i, row := range rows {
				by[i] = entering - by[i]
				to[row] += by[i]
			}
		}
	}
}
