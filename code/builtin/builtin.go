// Package builtin holds the codes that nbfer knows by name.
package builtin

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/nbfer/nbfer/code"
)

// ErrUnknown reports a name that is neither a built-in code nor of the form of a family.
var ErrUnknown = errors.New("no such built-in code")

// Listing names a built-in code, or a family of them.
type Listing struct {
	Name        string // for a family, a pattern such as "nr-N-K"
	Description string
	Family      bool
}

type registration struct {
	Listing
	// build returns ErrUnknown for a name that belongs to another registration.
	build func(name string) (*code.Code, error)
}

// registry is filled by the init function of each file that defines codes.
var registry []registration

// register adds one code, which is built on first use and then shared.
func register(name, description string, build func() (*code.Code, error)) {
	once := sync.OnceValues(build)
	registry = append(registry, registration{
		Listing{Name: name, Description: description},
		func(asked string) (*code.Code, error) {
			if asked != name {
				return nil, ErrUnknown
			}
			return once()
		},
	})
}

// registerFamily adds the codes whose names fit a pattern. Its build gets a name in lower case, and
// returns ErrUnknown if the name does not have the pattern's form.
func registerFamily(pattern, description string, build func(name string) (*code.Code, error)) {
	registry = append(registry, registration{Listing{Name: pattern, Description: description, Family: true}, build})
}

// Lookup returns the built-in code of that name, in upper or lower case.
func Lookup(name string) (*code.Code, error) {
	for _, r := range registry {
		if c, err := r.build(strings.ToLower(name)); !errors.Is(err, ErrUnknown) {
			return c, err
		}
	}
	return nil, fmt.Errorf("%w: %q", ErrUnknown, name)
}

// List returns the built-in codes and families, sorted by name.
func List() []Listing {
	list := make([]Listing, len(registry))
	for i, r := range registry {
		list[i] = r.Listing
	}
	slices.SortFunc(list, func(a, b Listing) int { return cmp.Compare(a.Name, b.Name) })
	return list
}
