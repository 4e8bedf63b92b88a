package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// anySeparator lists those that are tried. Of two that do as well, the first wins.
const anySeparator = "\t;,| "

// header is a row of text that may name the columns.
type header struct {
	separator byte
	line      int
	labels    []string
	legacy    bool // it was not UTF-8
	named     int  // columns that are the time or a variable
	timed     bool // one of them is the time
	aboveData bool // a row of values is among the next three
	dataAbove int  // a line above it that is a row of values, or 0
}

// beats reports whether h is more probably the header than other is.
func (h *header) beats(other *header) bool {
	score := func(h *header) []int {
		s := []int{2 * h.named, min(len(h.labels), 2)}
		if h.aboveData {
			s[0] += 3
		}
		if h.separator != ' ' { // which would win by cutting labels into words
			s = append(s, len(h.labels))
		}
		return s
	}
	return other == nil || slices.Compare(score(h), score(other)) > 0
}

// delimited finds the layout of CSV and its like. It tries every separator on the top
// of the file, and picks the row that names the most columns and has values below it.
func (in *input) delimited(separators string) (*layout, error) {
	var best *header
	var failure error
	failures := map[byte]error{}
	for _, separator := range []byte(separators) {
		r := in.newSplitter(separator)
		h := bestRow(r, in.matcher)
		if h != nil && h.beats(best) {
			best = h
		}
		failure, failures[separator] = cmp.Or(failure, r.err), r.err
	}
	if best != nil && best.aboveData {
		failure = failures[best.separator]
	}
	if best == nil || best.named < 2 {
		if bare := in.headerless(separators); bare != nil && !best.heads(bare) {
			return in.below(bare, true), nil
		}
	}
	switch {
	case failure != nil && (best == nil || !best.timed):
		return nil, failure
	case !in.newSplitter(',').next():
		return nil, errors.New("the file is empty")
	case best == nil || best.named == 0 && !best.aboveData:
		return nil, fmt.Errorf("found no header in the first %d rows; put one above the values, such as time,%s", maxTitle, in.example())
	case best.dataAbove > 0:
		return nil, fmt.Errorf("line %d has values, but the header is below it, on line %d; move the header up", best.dataAbove, best.line)
	}
	return in.below(best, false), nil
}

// below returns the layout of the rows under a header, or under a title if the table is bare of one.
func (in *input) below(h *header, bare bool) *layout {
	l := &layout{labels: h.labels, line: h.line, time: -1, separator: h.separator, legacy: h.legacy}
	if bare {
		l.line = 0
		if h.line > 0 {
			l.notes = append(l.notes, fmt.Sprintf("the table has no header, and its values begin on line %d", h.line+1))
		}
	}
	l.open = func([]int) *rows {
		r := in.newSplitter(h.separator)
		if r.skipLines(h.line - 1); bare {
			r.skipLines(h.line)
		} else {
			r.next()
		}
		return r.rows
	}
	return l
}

// heads reports whether h, which may be nil, is the header of some rows of values and not their title.
func (h *header) heads(values *header) bool {
	if h == nil || !h.aboveData && h.dataAbove == 0 || len(h.labels) == 1 && !h.timed {
		return false
	}
	if h.line > values.line { // a header among the values is refused, but a remark there is no header
		return h.named > 0
	}
	return h.separator == values.separator || h.named > 0 && h.separator != ' '
}

// headerless returns an empty header for the first rows of values, with the
// separator that makes the most values of them, or nil if there are none.
func (in *input) headerless(separators string) (best *header) {
	const enough = 10 // rows
	most := 0
	for _, separator := range []byte(separators) {
		var h *header
		r, score, found, wordy := in.newSplitter(separator), 0, 0, false
		for count := 0; count < maxTitle && found < enough && r.next(); count++ {
			values, others := countValues(r.cells)
			if r.isComment() || h == nil && (len(r.cells) < 2 || !isValue(r.cells[0]) && values < 2) {
				continue
			}
			if h == nil || wordy && len(r.cells) != len(h.labels) { // what came first was a title with numbers in it
				h, found, score = &header{separator: separator, line: r.line - 1, labels: make([]string, len(r.cells))}, 0, 0
			}
			found, score, wordy = found+1, score+2*values-others, found == 0 && others > 1
		}
		if h != nil && score > most {
			best, most = h, score
		}
	}
	return best
}

// countValues counts a row's numbers and stamps, and its other filled cells.
func countValues(cells []string) (values, others int) {
	for _, cell := range cells {
		if isValue(cell) && (!strings.Contains(cell, " ") || isStamp(cell)) {
			values++
		} else if !isGap(cell) {
			others++
		}
	}
	return values, others
}

func isValue(cell string) bool {
	n, ok := text.ReadNumber(cell)
	return ok && n.Unit == "" || isStamp(cell)
}

// bestRow returns the most probable header for one separator, or nil.
func bestRow(r *splitter, m *matcher) (best *header) {
	var recent []*header // the candidates since the last row of values
	valuesLine, valuesWidth := 0, 0
	for count, size := 0, 0; count < maxTitle+2 && size < 4*text.MaxLine && r.next(); count++ {
		size += len(r.lines.Text)
		if !holdsValues(r.cells) {
			h := &header{separator: r.separator, line: r.line, labels: labelsOf(r), legacy: r.legacy}
			h.named, h.timed = m.count(h.labels)
			if valuesWidth == len(h.labels) && valuesWidth > 1 {
				h.dataAbove = valuesLine
			}
			if r.isComment() && h.named < 2 {
				continue
			}
			if recent = append(recent, h); h.beats(best) {
				best = h
			}
			continue
		}
		if r.isComment() {
			continue
		}
		if valuesLine, valuesWidth = r.line, len(r.cells); !startsWithDigit(r.cells[0]) {
			valuesWidth = 0 // a line such as "Sample rate,10"
		}
		for i := len(recent) - 1; i >= max(0, len(recent)-3); i-- {
			// A row of units names nothing, and must not displace the header above it.
			// Spaces cut any title into words, but seldom into as many as there are values.
			if h := recent[i]; (i == len(recent)-1 || h.named > 0) && (r.separator != ' ' || h.named > 1 || len(h.labels) <= len(r.cells)) {
				h.aboveData = true
				if h.beats(best) {
					best = h
				}
			}
		}
		if recent = nil; best != nil && best.timed && best.aboveData && best.named > 1 {
			break
		}
	}
	return best
}

// holdsValues reports whether a row has a number or a time stamp in half of its filled cells, or in the first.
func holdsValues(cells []string) bool {
	filled, values := 0, 0
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		filled++
		if isValue(cell) {
			if values++; i == 0 {
				return true
			}
		}
	}
	return 2*values >= filled
}

func startsWithDigit(cell string) bool { return cell != "" && cell[0] >= '0' && cell[0] <= '9' }

// labelsOf returns a row's cells as labels: without the # that NumPy puts
// first, without empty ones at the end, and with units joined to their names.
func labelsOf(r *splitter) []string {
	var labels []string
	for i, cell := range r.cells {
		if i == 0 && cell != "#" || i == 0 && r.separator == ' ' {
			if cell = strings.TrimSpace(strings.TrimPrefix(cell, "#")); cell == "" && r.separator == ' ' {
				continue
			}
		}
		last := len(labels) - 1
		switch {
		case last >= 0 && r.separator == ' ' && strings.IndexAny(cell, "([") == 0:
			labels[last] += " " + cell
		case last >= 0 && r.separator == ',' && strings.Count(labels[last], "[") > strings.Count(labels[last], "]") && startsWithDigit(cell):
			labels[last] += "," + cell // a[1,2] without quotation marks
		default:
			labels = append(labels, cell)
		}
	}
	for len(labels) > 0 && labels[len(labels)-1] == "" {
		labels = labels[:len(labels)-1]
	}
	return labels
}
