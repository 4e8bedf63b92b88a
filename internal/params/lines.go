package params

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// formatText writes the lines that parseText reads.
func formatText(d *xml.Description, settings []Setting, comments []string) ([]byte, error) {
	var b bytes.Buffer
	fmt.Fprintf(&b, "[gofmu parameters version %d for %s]\n", version, text.Line(d.ModelName))
	for _, comment := range comments {
		for part := range strings.SplitSeq(comment, "\n") {
			fmt.Fprintln(&b, strings.TrimSpace("# "+text.Line(part)))
		}
	}
	assignments, widest := make([]string, len(settings)), 0
	for i, s := range settings {
		name := s.Variable.Name
		if !plainName.MatchString(name) {
			name = strconv.Quote(name)
		}
		assignments[i] = name + " = " + Format(s.Variable, s.Value)
		if s.Variable.Type == xml.Real && plainUnit.MatchString(s.Variable.Unit) {
			assignments[i] += " " + s.Variable.Unit
		}
		widest = max(widest, utf8.RuneCountInString(assignments[i]))
	}
	for i, s := range settings {
		if s.Comment == "" {
			fmt.Fprintln(&b, assignments[i])
		} else {
			fmt.Fprintf(&b, "%-*s  # %s\n", min(widest, 60), assignments[i], text.Line(s.Comment))
		}
	}
	return b.Bytes(), nil
}

var (
	plainName = regexp.MustCompile(`^[\pL_][\pL\d_.]*(\[\d+(,\d+)*\][\pL\d_.]*)*$`)
	plainUnit = regexp.MustCompile(`^([\pL%°]|1/)[\pL\d%°./()*^-]*$`)
	banner    = regexp.MustCompile(`(?i)^"?\[\s*gofmu\s+parameters\b[\s,]*(?:version\s+([^\s,\]]+))?[\s,]*(?:for\s+(.*?))?\s*\]"?[\s,;]*(?:#.*)?$`)
	remarks   = regexp.MustCompile("^\\s*(#|//|```)") // the last is Markdown's fence
	comment   = regexp.MustCompile(`(^|\s)(#|//|; ).*$|#.*$`)
)

// parseText reads lines of NAME = VALUE UNIT, or the rows of a spreadsheet
// with a name, a value and perhaps a unit.
func (x *Index) parseText(lines []line) (*document, error) {
	doc := &document{}
	layout := columns{value: 1, unit: 2}
	var titles []string
	structured := false // by a banner or a header
	for _, l := range lines {
		s := strings.TrimSpace(l.text)
		if m := banner.FindStringSubmatch(s); m != nil {
			if err := checkVersion(m[1]); err != nil {
				return nil, fmt.Errorf("line %d: %w", l.number, err)
			}
			doc.model, structured = m[2], true
			continue
		}
		if isRemark(s) {
			continue
		}
		e, cells, err := cutLine(s)
		e.line, e.legacy = l.number, l.legacy
		e.column = 1 + utf8.RuneCountInString(l.text) - utf8.RuneCountInString(strings.TrimLeftFunc(l.text, unicode.IsSpace))
		if header, ok := readHeader(cells); ok && len(doc.entries) == 0 {
			layout, structured = header, true
			continue
		}
		if err == nil && cells != nil {
			err = layout.fill(&e, cells)
		}
		if len(doc.entries) == 0 && !structured && len(titles) < maxTitle && x.isTitle(e, s) {
			titles = append(titles, strconv.Itoa(l.number))
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("line %d, column %d: %w", e.line, e.column, err)
		}
		if _, after, ok := strings.Cut(l.text, e.name); ok && e.value != "" && strings.Contains(after, e.value) {
			e.valueColumn = 1 + utf8.RuneCountInString(l.text[:len(l.text)-len(after)+strings.Index(after, e.value)])
		}
		doc.entries = append(doc.entries, e)
	}
	if len(doc.entries) == 0 && !structured && titles != nil {
		return nil, fmt.Errorf("line %s: this is not a parameter file: no line is like NAME = VALUE", titles[0])
	}
	if titles != nil {
		doc.notes = append(doc.notes, "passed over as a title: line "+text.List(titles, 8))
	}
	return doc, nil
}

// isRemark reports whether a line is a comment, a bare row of a spreadsheet, or a hint to one.
func isRemark(s string) bool {
	s = strings.TrimPrefix(s, `"`)
	return strings.Trim(s, ",;\t \"") == "" || s[0] == ';' || remarks.MatchString(s) ||
		len(s) == 5 && strings.EqualFold(s[:4], "sep=") || text.Fold(s) == "[parameters]"
}

// isTitle reports whether a line above the first value is prose: it has no
// equals sign, and does not begin with a variable's name or a near miss.
func (x *Index) isTitle(e entry, s string) bool {
	name, value := e.name, e.value
	if name == "" {
		name, value, _ = strings.Cut(s, " ")
	}
	bare, _, _ := CutUnit(name)
	if strings.Contains(s, "=") || len(x.Match(name)) > 0 || len(x.Match(bare)) > 0 {
		return false
	}
	_, number := text.ReadNumber(value)
	near := value != "" && text.Closest(bare, Names(x.description, nil)) != ""
	if e.name == "" { // no separator, as in "Board 3"
		return !number || !near
	}
	return !number && !near
}

// cutLine splits a line at its first separator. An assignment fills the entry,
// and a spreadsheet's row gives cells.
func cutLine(s string) (e entry, cells []string, err error) {
	name, rest, quoted := cutQuoted(s)
	if !quoted {
		name, rest = cutName(s)
	}
	for strings.HasPrefix(rest, " ") || strings.HasPrefix(rest, "\t") && strings.HasPrefix(strings.TrimSpace(rest), "=") {
		rest = rest[1:]
	}
	if rest == "" && quoted && strings.Contains(name, "=") { // a whole line that a spreadsheet has quoted
		return cutLine(name)
	}
	if rest == "" || !strings.ContainsAny(rest[:1], "=:;,\t") {
		return e, nil, fmt.Errorf("%s is not like NAME = VALUE", text.Quote(s))
	}
	e.name, e.tabular = strings.TrimSpace(name), rest[0] == ';' || rest[0] == '\t'
	if rest[0] != '=' && rest[0] != ':' {
		return e, cutCells(s, rest[:1]), nil
	}
	rest = strings.TrimSpace(rest[1:])
	if value, after, ok := cutQuoted(rest); ok {
		e.value, e.unit = value, strings.TrimSpace(comment.ReplaceAllString(after, ""))
	} else {
		e.value = strings.TrimRight(comment.ReplaceAllString(rest, ""), " \t;")
	}
	return e, nil, nil
}

// cutName cuts before the first separator that is outside brackets.
func cutName(s string) (name, rest string) {
	depth := 0
	for i, r := range s {
		switch {
		case r == '[' || r == '(':
			depth++
		case r == ']' || r == ')':
			depth--
		case depth <= 0 && strings.ContainsRune("=:;,\t", r):
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// cutQuoted cuts a string in quotation marks, with Go's escapes if they are
// valid, from the start of s.
func cutQuoted(s string) (value, rest string, ok bool) {
	if quoted, err := strconv.QuotedPrefix(s); err == nil && s[0] == '"' && !strings.HasPrefix(s[len(quoted):], `"`) {
		value, _ = strconv.Unquote(quoted)
		return value, s[len(quoted):], true
	}
	if s != "" && s[0] == '\'' {
		return strings.Cut(s[1:], "'")
	}
	return text.CutQuoted(s)
}

func cutCells(s, separator string) (cells []string) {
	for more := true; more; {
		var cell string
		if value, rest, ok := text.CutQuoted(strings.TrimLeft(s, " ")); ok {
			cell = value
			_, s, more = strings.Cut(rest, separator)
		} else if name, rest := cutName(s); cells == nil && rest != "" {
			cell, s = name, rest[1:]
		} else {
			cell, s, more = strings.Cut(s, separator)
		}
		cells = append(cells, strings.TrimSpace(cell))
	}
	return cells
}

// columns says where a spreadsheet's row has its parts.
type columns struct {
	name, value, unit int // unit is -1 if there is none
	count             int // of the header's cells; 0 without a header
}

func readHeader(cells []string) (columns, bool) {
	find := func(names ...string) int {
		return slices.IndexFunc(cells, func(cell string) bool { return slices.Contains(names, text.Fold(cell)) })
	}
	c := columns{find("name", "parameter", "variable"), find("value"), find("unit", "units"), len(cells)}
	return c, c.name >= 0 && c.value >= 0
}

func (c columns) fill(e *entry, cells []string) error {
	cell := func(i int) string {
		if i < 0 || i >= len(cells) || strings.HasPrefix(cells[i], "#") && i != c.value {
			return ""
		}
		return cells[i]
	}
	e.name, e.value, e.unit = cell(c.name), cell(c.value), cell(c.unit)
	if e.unit == "-" {
		e.unit = ""
	}
	// In "h,1,5" the 5 is either a unit or the rest of the number.
	next := cell(c.value + 1)
	split := !e.tabular && next != "" && strings.Trim(next, "0123456789") == "" && (len(cells) != c.count || next == e.unit && next != "1")
	if split || c.count > 0 && len(cells) > c.count && cell(c.count) != "" {
		return fmt.Errorf("the row of %s has too many cells; if its number has a decimal comma, write a point", text.Quote(e.name))
	}
	return nil
}
