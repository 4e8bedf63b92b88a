package modelica

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/xml"
)

// node is a record or a variable, or an array of either, that structured names imply.
type node struct {
	name     string
	dims     []int
	children []*node         // of a record
	elements []*xml.Variable // of a variable: one for each index here and above, the last running fastest
}

// segment is one part of a structured name, such as wall[2,3].
type segment struct {
	name  string
	index []int
}

func (s segment) String() string {
	if s.index == nil {
		return s.name
	}
	return s.name + subscript(s.index)
}

func subscript(index []int) string {
	if len(index) == 0 {
		return ""
	}
	parts := make([]string, len(index))
	for i, n := range index {
		parts[i] = strconv.Itoa(n)
	}
	return "[" + strings.Join(parts, ",") + "]"
}

var segmentSyntax = regexp.MustCompile(`^([A-Za-z_][A-Za-z0-9_]*|'(?:[^'\\]|\\.)+')(?:\[(\d{1,9}(?:, ?\d{1,9})*)\])?(\.|$)`)

// split takes a name apart. Many FMUs that declare flat names have structured ones, so
// the spelling decides. Any other name is a single segment.
func split(name string) []segment {
	var path []segment
	for rest := name; ; {
		m := segmentSyntax.FindStringSubmatch(rest)
		if m == nil {
			return []segment{{name: name}}
		}
		s := segment{name: bare(m[1])}
		for field := range strings.FieldsFuncSeq(m[2], func(r rune) bool { return r == ',' || r == ' ' }) {
			n, _ := strconv.Atoi(field) // nine digits at most
			s.index = append(s.index, n)
		}
		path, rest = append(path, s), rest[len(m[0]):]
		if m[3] == "" {
			return path
		}
	}
}

// entry is a variable with the part of its name that the tree has yet to take.
type entry struct {
	path     []segment
	variable *xml.Variable
}

// grow arranges variables by their names, in the order of their first mention.
func grow(variables []*xml.Variable) []*node {
	entries := make([]entry, len(variables))
	for i, v := range variables {
		entries[i] = entry{split(v.Name), v}
	}
	return branch(entries)
}

func branch(entries []entry) (nodes []*node) {
	// A variable and a record of the same name are two nodes.
	key := func(name string, e entry) string { return name + " " + strconv.FormatBool(len(e.path) == 1) }
	for _, group := range groupBy(entries, func(e entry) string { return key(e.path[0].name, e) }) {
		elements := groupBy(group, func(e entry) string { return e.path[0].String() })
		if array := asArray(elements); array != nil {
			nodes = append(nodes, array)
			continue
		}
		for _, element := range elements {
			nodes = append(nodes, single(element[0].path[0].String(), element))
		}
	}
	return nodes
}

func single(name string, entries []entry) *node {
	if len(entries[0].path) == 1 {
		return &node{name: name, elements: []*xml.Variable{entries[0].variable}}
	}
	inner := make([]entry, len(entries))
	for i, e := range entries {
		inner[i] = entry{e.path[1:], e.variable}
	}
	return &node{name: name, children: branch(inner)}
}

// asArray joins elements that are alike and whose indices fill a box from 1. Otherwise it returns nil.
func asArray(elements [][]entry) *node {
	first := elements[0][0].path[0]
	if first.index == nil {
		return nil
	}
	dims := make([]int, len(first.index))
	for _, element := range elements {
		index := element[0].path[0].index
		if len(index) != len(dims) || slices.Min(index) < 1 {
			return nil
		}
		for i, n := range index {
			dims[i] = max(dims[i], n)
		}
	}
	size := 1
	for _, n := range dims {
		if size *= n; size > len(elements) {
			return nil
		}
	}
	sorted := slices.SortedFunc(slices.Values(elements), func(a, b []entry) int { return slices.Compare(a[0].path[0].index, b[0].path[0].index) })
	array := single(first.name, sorted[0])
	for _, element := range sorted[1:] {
		if !array.absorb(single(first.name, element)) {
			return nil
		}
	}
	array.dims = dims
	return array
}

// absorb appends the variables of the next element of an array, and reports whether that has the same shape.
func (n *node) absorb(next *node) bool {
	if len(n.children) != len(next.children) || !slices.Equal(n.dims, next.dims) {
		return false
	}
	if n.children == nil {
		a, b := n.elements[0], next.elements[0]
		n.elements = append(n.elements, next.elements...)
		return a.Type == b.Type && (a.Type != xml.Enumeration || a.DeclaredType == b.DeclaredType)
	}
	for _, child := range n.children {
		i := slices.IndexFunc(next.children, func(c *node) bool { return c.name == child.name && (c.children == nil) == (child.children == nil) })
		if i < 0 || !child.absorb(next.children[i]) {
			return false
		}
	}
	return true
}

// flatten returns the variables alone, for where Modelica has no use for a record: zone[2].T becomes zone_T[2].
func flatten(nodes []*node) (flat []*node) {
	for _, n := range nodes {
		if n.children == nil {
			flat = append(flat, n)
		}
		for _, c := range flatten(n.children) {
			flat = append(flat, &node{name: n.name + "_" + c.name, dims: slices.Concat(n.dims, c.dims), elements: c.elements})
		}
	}
	return flat
}

// spell appends each subscript of an array to each of the names, the last index running fastest.
func spell(names []string, dims []int) (spelt []string) {
	indices := [][]int{nil}
	for _, size := range dims {
		var longer [][]int
		for _, index := range indices {
			for i := range size {
				longer = append(longer, append(slices.Clip(index), i+1))
			}
		}
		indices = longer
	}
	for _, name := range names {
		for _, index := range indices {
			spelt = append(spelt, name+subscript(index))
		}
	}
	return spelt
}

// groupBy keeps the order in which the keys first come.
func groupBy[T any](items []T, key func(T) string) (groups [][]T) {
	places := map[string]int{}
	for _, item := range items {
		k := key(item)
		if _, ok := places[k]; !ok {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], item)
	}
	return groups
}
