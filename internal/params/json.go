package params

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

const formatName = "gofmu parameters"

// formatJSON writes the object that parseJSON reads.
func formatJSON(d *xml.Description, settings []Setting, comments []string) ([]byte, error) {
	type parameter struct {
		Value   any    `json:"value"`
		Unit    string `json:"unit,omitempty"`
		Comment string `json:"comment,omitempty"`
	}
	parameters := map[string]parameter{}
	for _, s := range settings {
		p := parameter{Value: s.Value.Integer, Comment: s.Comment}
		switch s.Variable.Type {
		case xml.Real:
			p.Value, p.Unit = s.Value.Real, s.Variable.Unit
		case xml.Boolean:
			p.Value = s.Value.Boolean
		case xml.String:
			p.Value = s.Value.String
		}
		parameters[s.Variable.Name] = p
	}
	data, err := json.MarshalIndent(struct {
		Format     string               `json:"format"`
		Version    int                  `json:"version"`
		Model      string               `json:"model"`
		Comments   []string             `json:"comments,omitempty"`
		Parameters map[string]parameter `json:"parameters"`
	}{formatName, version, d.ModelName, comments, parameters}, "", "  ")
	return append(data, '\n'), err
}

// member is a name and a value in a JSON object. Decoding into a map would
// lose their place in the file, and one of two with the same name.
type member struct {
	name       string
	value      json.RawMessage
	at, offset int // of the name and of the value in the file
}

// members lists an object that begins at offset in its file, and is known to be valid JSON.
func members(object []byte, offset int) (list []member, ok bool) {
	in := json.NewDecoder(bytes.NewReader(object))
	if open, err := in.Token(); err != nil || open != json.Delim('{') {
		return nil, false
	}
	for in.More() {
		at := int(in.InputOffset())
		at += bytes.IndexByte(object[at:], '"')
		name, _ := in.Token()
		m := member{name: fmt.Sprint(name), at: offset + at}
		if err := in.Decode(&m.value); err != nil {
			return nil, false
		}
		m.offset = offset + int(in.InputOffset()) - len(m.value)
		list = append(list, m)
	}
	return list, true
}

// cursor turns rising offsets into lines and columns.
type cursor struct {
	source               string
	offset, line, column int
}

func (c *cursor) at(offset int) (line, column int) {
	for c.offset < min(offset, len(c.source)) {
		r, size := utf8.DecodeRuneInString(c.source[c.offset:])
		if c.offset, c.column = c.offset+size, c.column+1; r == '\n' {
			c.line, c.column = c.line+1, 0
		}
	}
	return c.line + 1, c.column + 1
}

// parseJSON reads what formatJSON writes, or a plain object of names and values.
func parseJSON(lines []line) (*document, error) {
	legacy := map[int]bool{}
	for _, l := range lines {
		legacy[l.number] = l.legacy
	}
	place := cursor{source: join(lines)}
	var whole json.RawMessage
	if err := json.Unmarshal([]byte(place.source), &whole); err != nil {
		offset := len(place.source)
		if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
			offset = int(syntax.Offset) - 1
		}
		line, column := place.at(offset)
		return nil, fmt.Errorf("line %d, column %d: the JSON is broken: %w", line, column, err)
	}
	doc := &document{}
	top, _ := members([]byte(place.source), 0)
	list, err := doc.unwrap(top)
	if err != nil {
		return nil, err
	}
	for _, m := range list {
		e := entry{name: m.name}
		e.line, e.column = place.at(m.at)
		e.legacy = legacy[e.line]
		if err := e.readJSON(m.value); err != nil {
			return nil, fmt.Errorf("line %d, column %d: %s %w", e.line, e.column, text.Quote(m.name), err)
		}
		doc.entries = append(doc.entries, e)
	}
	return doc, nil
}

// unwrap returns the members that are parameters, after it has read those that are about the file.
func (doc *document) unwrap(top []member) ([]member, error) {
	about := map[string]member{}
	for _, m := range top {
		if _, twice := about[text.Fold(m.name)]; twice && text.Fold(m.name) == "parameters" {
			return nil, errors.New(`the file has "parameters" twice; keep one`)
		}
		about[text.Fold(m.name)] = m
	}
	format := strings.Trim(string(about["format"].value), `"`)
	list, wrapped := members(about["parameters"].value, about["parameters"].offset)
	if !wrapped && !strings.HasPrefix(format, "gofmu ") {
		return top, nil
	}
	if format != "" && text.Fold(format) != text.Fold(formatName) {
		return nil, fmt.Errorf("this is not a parameter file: its format is %s", text.Quote(format))
	}
	if stated, ok := about["version"]; ok {
		if err := checkVersion(strings.TrimSuffix(strings.Trim(string(stated.value), `"`), ".0")); err != nil {
			return nil, err
		}
	}
	if !wrapped {
		return nil, errors.New(`the file has no object named "parameters"`)
	}
	for _, m := range top {
		switch text.Fold(m.name) {
		case "format", "version", "comments", "parameters":
		case "model":
			_ = json.Unmarshal(m.value, &doc.model) // it only serves a note
		default:
			doc.notes = append(doc.notes, fmt.Sprintf(`passed over %s, which is outside "parameters"`, text.Quote(m.name)))
		}
	}
	return list, nil
}

// readJSON takes a bare value, or an object with a value and perhaps a unit.
func (e *entry) readJSON(value json.RawMessage) error {
	if parts, ok := members(value, 0); ok {
		value = nil
		for _, m := range parts {
			switch name := text.Fold(m.name); {
			case name == "value" && value == nil:
				value = m.value
			case name == "unit" && e.unit == "" && json.Unmarshal(m.value, &e.unit) == nil, name == "comment":
			default:
				return fmt.Errorf(`may have one "value", one "unit" in quotes and a "comment", but has %s`, text.Quote(m.name))
			}
		}
	}
	switch {
	case len(value) == 0, value[0] == 'n':
		return errors.New("has no value")
	case value[0] == '[', value[0] == '{':
		return errors.New(`must be one number, string or Boolean; name the elements of an array one by one, as "x[1]"`)
	case value[0] == '"':
		return json.Unmarshal(value, &e.value)
	}
	e.value = string(value)
	if n, ok := text.ReadNumber(e.value); ok && n.Doubtful { // JSON leaves no doubt
		e.value = strconv.FormatFloat(n.Value, 'e', -1, 64)
	}
	return nil
}
