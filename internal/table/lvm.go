package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// segment is the header of a stretch of a LabVIEW measurement file: for each key, its row's
// cells. The key stands in the first column, and each channel's value in the channel's own.
type segment map[string][]string

func (s segment) of(key string, column int) string {
	if cells := s[key]; column < len(cells) {
		return cells[column]
	}
	return ""
}

// labview reads such a file's segments.
type labview struct {
	*splitter
	labels   []string
	channels []int // the columns that are used
	segment  segment
	sample   int // rows of values since the segment's header

	begun         bool
	first, offset float64 // the first segment's stamp less its first X, and what is added to this one's X
	last          float64
}

const (
	xLabel      = "X_Value"
	endOfHeader = "***End_of_Header***"
)

// lvm reads a LabVIEW measurement file, with no column of times, one, or one for each channel.
func (in *input) lvm() (*layout, error) {
	separator := byte('\t')
	for lines := in.newSplitter(0).lines; lines.Next() && lines.Number < maxTitle; {
		if rest, ok := strings.CutPrefix(lines.Text, endOfHeader); ok || strings.HasPrefix(lines.Text, "Separator") {
			if at := strings.IndexAny(rest, "\t,;"); at >= 0 {
				separator = rest[at]
				break
			}
		}
	}
	start := func() *labview {
		v := &labview{splitter: in.newSplitter(separator), segment: segment{}}
		v.literal = true
		return v
	}
	v := start()
	if !v.values() || v.labels == nil {
		return nil, cmp.Or(v.err, errors.New("this LabVIEW file is damaged or cut short: it has no values below a row that begins with "+xLabel))
	}
	l := &layout{labels: v.labels, units: make([]string, len(v.labels)), marks: text.Point | text.Comma, legacy: v.legacy}
	for i := 1; i < len(l.labels); i++ {
		l.units[i] = v.segment.of("Y_Unit_Label", i)
	}
	l.open = func(used []int) *rows {
		v := start()
		v.advance = v.values
		if slices.Contains(used, 0) { // unless a channel is the time
			v.channels, v.advance = slices.DeleteFunc(slices.Clone(used), func(i int) bool { return i == 0 }), v.timed
		}
		return v.rows
	}
	return l, nil
}

// values moves to the next row of values, through any headers.
func (v *labview) values() bool {
	for special, inHeader := false, v.labels == nil; v.splitNext(); {
		switch key := v.cells[0]; {
		case special || key == "***Start_Special***":
			special = key != "***End_Special***"
		case key == xLabel:
			labels := labelsOf(v.splitter)
			if len(labels) > 1 && labels[len(labels)-1] == "Comment" {
				labels = labels[:len(labels)-1]
			}
			if v.labels != nil && !slices.Equal(labels, v.labels) {
				return v.fail("this segment has other channels than the first; save it as a file of its own")
			}
			v.labels, inHeader = labels, false
		case key == endOfHeader:
			inHeader = v.labels == nil
		case key == "Channels":
			v.segment, v.sample, inHeader = segment{}, 0, true
		case inHeader && len(v.segment) < 100:
			v.segment[key] = slices.Clone(v.cells)
		case inHeader, slices.Contains([]string{"Notes", "Test_Name", "Test_Numbers", "Test_Series", "UUT_Name", "UUT_M/N", "UUT_S/N"}, key):
		default:
			v.sample, v.cells = v.sample+1, v.cells[:min(len(v.cells), len(v.labels))] // without the comment
			return true
		}
	}
	return false
}

// timed is values with the used channels' time in the first column.
func (v *labview) timed() bool {
	for v.values() {
		t, timed := 0.0, -1
		for _, i := range v.channels {
			if isGap(v.cell(i)) {
				continue
			}
			x, err := v.x(i)
			switch {
			case err != nil:
				return v.fail("%w", err)
			case timed >= 0 && x != t:
				return v.fail("%s and %s have different times; give the file once for each, and choose with --column NAME@1=HEADER and NAME@2=HEADER",
					text.Quote(v.labels[timed]), text.Quote(v.labels[i]))
			}
			t, timed = x, i
		}
		if timed >= 0 {
			v.cells[0] = text.FormatNumber(v.continued(t, timed))
			return true
		}
	}
	return false
}

// x returns a channel's X in this row: from the nearest column of them on its left, or else from the segment's header.
func (v *labview) x(channel int) (float64, error) {
	if dimension := v.segment.of("X_Dimension", channel); dimension != "" && dimension != "Time" {
		return 0, fmt.Errorf("%s is recorded against %s, and not against time", text.Quote(v.labels[channel]), text.Quote(dimension))
	}
	column := channel
	for v.labels[column] != xLabel {
		column--
	}
	if cell := v.cells[column]; cell != "" {
		if x, ok := text.ReadNumber(cell); ok && x.Unit == "" {
			return x.Value, nil
		}
		return 0, fmt.Errorf("%s is not a time; correct it, or delete the row", text.Quote(cell))
	}
	x0, okStart := text.ReadNumber(v.segment.of("X0", channel))
	dx, okStep := text.ReadNumber(v.segment.of("Delta_X", channel))
	if !okStart || !okStep || dx.Value <= 0 {
		return 0, fmt.Errorf("the row has no time, and the header gives %s no X0 and Delta_X", text.Quote(v.labels[channel]))
	}
	return x0.Value + float64(v.sample-1)*dx.Value, nil
}

// continued places a segment whose X starts again by the date and time in its header.
func (v *labview) continued(x float64, channel int) float64 {
	if !v.begun || v.sample == 1 && x+v.offset <= v.last {
		s, ok := parseStamp(v.segment.of("Time", channel))
		date, fits := parseDate(v.segment.of("Date", channel), 0)
		seconds := float64(date.Unix()+int64(s.whole[0]*3600+s.whole[1]*60+s.whole[2])) + s.fraction
		if !v.begun {
			v.first = seconds - x
		} else if ok && fits != 0 {
			v.offset = math.Round((seconds-x-v.first)*1e6) / 1e6
		}
	}
	v.begun, v.last = true, x+v.offset
	return v.last
}
