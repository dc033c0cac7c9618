// Package conformance finds the outside data that conformance tests read: standards' examples, public
// matrix files and published error rates. That data is not part of the repository.
package conformance

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a file in the directory that NBFER_CONFORMANCE names.
// It skips the test if that variable is not set.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	root := os.Getenv("NBFER_CONFORMANCE")
	if root == "" {
		t.Skip("NBFER_CONFORMANCE is not set")
	}
	return filepath.Join(append([]string{root}, elements...)...)
}
