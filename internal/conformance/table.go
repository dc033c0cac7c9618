package conformance

import (
	"os"
	"strings"
	"testing"
)

// Table reads the tab-separated file that [Path] finds. Each row maps the column names to its cells.
func Table(t testing.TB, elements ...string) []map[string]string {
	t.Helper()
	text, err := os.ReadFile(Path(t, elements...))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	names := strings.Split(lines[0], "\t")
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range strings.SplitN(line, "\t", len(names)) {
			row[names[i]] = cell
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		t.Fatal("the table has no rows")
	}
	return rows
}
