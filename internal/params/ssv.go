package params

import (
	"cmp"
	encoding "encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// The parameter sets of SSP 1.0 (System Structure and Parameterization), chapter 6.
const (
	valuesNamespace = "http://ssp-standard.org/SSP1/SystemStructureParameterValues"
	commonNamespace = "http://ssp-standard.org/SSP1/SystemStructureCommon"
)

var baseUnits = [8]string{"kg", "m", "s", "A", "K", "mol", "cd", "rad"}

// element is an XML element of any name, with its attributes and the elements in it.
type element struct {
	XMLName    encoding.Name
	Attributes []encoding.Attr `xml:",any,attr"`
	Children   []element       `xml:",any"`
}

// newElement takes pairs of an attribute's name and value. Those that are empty are left out, unless they are the value.
func newElement(name string, attributes ...string) element {
	e := element{XMLName: encoding.Name{Local: name}}
	for pair := range slices.Chunk(attributes, 2) {
		if pair[1] != "" || pair[0] == "value" {
			e.Attributes = append(e.Attributes, encoding.Attr{Name: encoding.Name{Local: pair[0]}, Value: pair[1]})
		}
	}
	return e
}

func (e element) with(children ...element) element {
	e.Children = append(e.Children, children...)
	return e
}

func (e element) attribute(name string) (string, bool) {
	i := slices.IndexFunc(e.Attributes, func(a encoding.Attr) bool { return a.Name.Local == name && a.Name.Space == "" })
	if i < 0 {
		return "", false
	}
	return e.Attributes[i].Value, true
}

// parseSSV reads a parameter set, with the units that it defines.
func parseSSV(lines []line) (*document, error) {
	decoder := encoding.NewDecoder(strings.NewReader(join(lines)))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // the lines are UTF-8 by now
	doc := &document{}
	for depth, roots := 0, 0; ; {
		line, column := decoder.InputPos()
		token, err := decoder.Token()
		switch t := token.(type) {
		case encoding.EndElement:
			depth--
		case encoding.StartElement:
			var e element
			switch name := t.Name.Local; {
			case depth == 0 && roots > 0:
				err = errors.New("a second parameter set begins; give each its own file")
			case depth == 0 || depth == 1 && (name == "Parameters" || name == "Units"):
				depth, roots = depth+1, 1
			case name != "Parameter" && name != "Unit":
				err = decoder.Skip()
			default:
				if err = decoder.DecodeElement(&e, &t); err == nil && name == "Unit" {
					err = doc.addUnit(e)
				} else if err == nil {
					err = doc.addParameter(e, entry{line: line, column: column})
				}
			}
		}
		if syntax := new(encoding.SyntaxError); errors.As(err, &syntax) {
			return nil, fmt.Errorf("line %d: the XML is damaged or cut short: %s", syntax.Line, text.Shorten(syntax.Msg, 100))
		} else if errors.Is(err, io.EOF) {
			return doc, nil
		} else if err != nil {
			return nil, fmt.Errorf("line %d, column %d: %w", line, column, err)
		}
	}
}

func (doc *document) addParameter(p element, e entry) error {
	e.name, _ = p.attribute("name")
	values := slices.DeleteFunc(p.Children, func(e element) bool { return e.XMLName.Local == "Annotations" })
	if len(values) != 1 || values[0].XMLName.Local == "Binary" {
		return fmt.Errorf("%s must have one Real, Integer, Boolean, String or Enumeration; name the elements of an array one by one, as x[1]", text.Quote(e.name))
	}
	var ok bool
	if e.value, ok = values[0].attribute("value"); !ok {
		return fmt.Errorf("%s has no value", text.Quote(e.name))
	}
	if e.unit, _ = values[0].attribute("unit"); strings.HasPrefix(e.unit, "[") { // as some tools write it
		e.unit = strings.Trim(e.unit, "[]")
	}
	doc.entries = append(doc.entries, e)
	return nil
}

func (doc *document) addUnit(u element) (err error) {
	name, _ := u.attribute("name")
	for _, base := range u.Children {
		if base.XMLName.Local != "BaseUnit" {
			continue
		}
		number := func(attribute string, absent float64) float64 {
			written, ok := base.attribute(attribute)
			x, notNumber := strconv.ParseFloat(strings.TrimSpace(written), 64)
			if !ok {
				return absent
			} else if notNumber != nil || math.IsNaN(x-x) || x == 0 && attribute == "factor" {
				err = fmt.Errorf("the unit %s has the %s %s, which is not a valid number", text.Quote(name), attribute, text.Quote(written))
			}
			return x
		}
		b := &xml.BaseUnit{Factor: number("factor", 1), Offset: number("offset", 0)}
		for i, attribute := range baseUnits {
			b.Exponents[i] = int(number(attribute, 0))
		}
		doc.units = append(doc.units, xml.Unit{Name: name, Base: b})
	}
	return err
}

// formatSSV writes a parameter set, with the definitions of its units.
func formatSSV(d *xml.Description, settings []Setting, comments []string) ([]byte, error) {
	parameters, units, defined := newElement("ssv:Parameters"), newElement("ssv:Units"), map[string]bool{"": true}
	for _, s := range settings {
		v, value, unit := s.Variable, Format(s.Variable, s.Value), ""
		switch v.Type {
		case xml.Real:
			if base := baseOf(d, v.Unit); base != nil { // the standard allows no unit without a definition
				if unit = v.Unit; !defined[unit] {
					units, defined[unit] = units.with(newElement("ssc:Unit", "name", unit).with(baseElement(base))), true
				}
			}
		case xml.String:
			value = s.Value.String
			if strings.ContainsFunc(value, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff }) {
				return nil, fmt.Errorf("the value of %s has a character that XML cannot hold; write a .params file", v.Name)
			}
		case xml.Enumeration:
			items := Items(d, v)
			if i := slices.IndexFunc(items, func(item xml.Item) bool { return item.Value == s.Value.Integer }); i >= 0 {
				value = items[i].Name
			}
		}
		parameters = parameters.with(newElement("ssv:Parameter", "name", v.Name, "description", s.Comment).
			with(newElement("ssv:"+string(v.Type), "value", value, "unit", unit)))
	}
	set := newElement("ssv:ParameterSet", "xmlns:ssv", valuesNamespace, "xmlns:ssc", commonNamespace, "version", "1.0",
		"name", cmp.Or(d.ModelName, "parameters"), "generationTool", "gofmu", "description", strings.Join(comments, "\n")).with(parameters)
	if units.Children != nil {
		set = set.with(units)
	}
	data, err := encoding.MarshalIndent(set, "", "  ")
	return slices.Concat([]byte(encoding.Header), data, []byte("\n")), err
}

// baseOf returns a unit's definition: the FMU's, or else that of its name, or nil.
func baseOf(d *xml.Description, name string) *xml.BaseUnit {
	if u := d.Unit(name); u != nil && u.Base != nil {
		return u.Base
	}
	u, err := fmu.ParseUnit(name)
	if err != nil {
		return nil
	}
	return &xml.BaseUnit{Exponents: [8]int{u.Kg, u.M, u.S, u.A, u.K, u.Mol, u.Cd, u.Rad}, Factor: u.Factor, Offset: u.Offset}
}

func baseElement(b *xml.BaseUnit) element {
	var attributes []string
	for i, exponent := range b.Exponents {
		if exponent != 0 {
			attributes = append(attributes, baseUnits[i], strconv.Itoa(exponent))
		}
	}
	if b.Factor != 1 {
		attributes = append(attributes, "factor", text.FormatNumber(b.Factor))
	}
	if b.Offset != 0 {
		attributes = append(attributes, "offset", text.FormatNumber(b.Offset))
	}
	return newElement("ssc:BaseUnit", attributes...)
}
