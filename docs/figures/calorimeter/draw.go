package main

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/gofmu/gofmu/internal/atomicfile"
)

const (
	folder    = "docs/img/calorimeter"
	seconds   = "time (s)"
	frequency = "frequency (rad/s)" // drawn on a logarithmic axis
)

var inks = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {0, 0, 0, 255}}

// panel is one pair of axes.
type panel struct {
	title, x, y           string
	logY                  bool
	floor                 float64 // lowest value shown, unless 0
	legendLeft, legendTop bool
	curves                []curve
}

type curve struct {
	name   string // empty for none in the legend
	points plotter.XYs
	dashed bool
}

func (p *panel) add(name string, x, y []float64) {
	c := curve{name: name}
	for i := range x {
		c.points = append(c.points, plotter.XY{X: x[i], Y: y[i]})
	}
	p.curves = append(p.curves, c)
}

// reference adds a dashed black curve.
func (p *panel) reference(name string, x, y []float64) {
	p.add(name, x, y)
	p.curves[len(p.curves)-1].dashed = true
}

func decades(lo, hi float64) (ticks []plot.Tick) {
	for power := math.Ceil(math.Log10(lo) - 1e-9); power <= math.Log10(hi)+1e-9; power++ {
		value := math.Pow10(int(power))
		ticks = append(ticks, plot.Tick{Value: min(max(value, lo), hi), Label: strconv.FormatFloat(value, 'f', -1, 64)})
	}
	return ticks
}

func (p *panel) build() (*plot.Plot, error) {
	b := plot.New()
	b.Title.Text, b.X.Label.Text, b.Y.Label.Text = p.title, p.x, p.y
	b.Legend.Left, b.Legend.Top = p.legendLeft, p.legendTop
	if p.x == frequency {
		b.X.Scale, b.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	}
	if p.logY {
		b.Y.Scale, b.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 170}, color.Gray{Y: 170}
	b.Add(grid)
	for i, c := range p.curves {
		line, err := plotter.NewLine(c.points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width = color.Black, 1
		if c.dashed {
			line.Dashes = []vg.Length{4, 3}
		} else {
			line.Color, line.Width = inks[i], 1.5
		}
		b.Add(line)
		if c.name != "" {
			b.Legend.Add(c.name, line)
		}
	}
	if p.floor != 0 {
		b.Y.Min = max(b.Y.Min, p.floor)
	}
	if p.logY {
		b.Y.Max *= 1.5
	}
	return b, nil
}

// save draws columns of panels into one PNG file.
func save(name string, columns [][]panel) error {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	tiles := vgdraw.Tiles{Cols: len(columns), Rows: len(columns[0]), PadX: 18, PadY: 10, PadTop: 4, PadRight: 12, PadLeft: 4, PadBottom: 4}
	rows := make([][]*plot.Plot, tiles.Rows)
	for i := range rows {
		for _, column := range columns {
			b, err := column[i].build()
			if err != nil {
				return err
			}
			rows[i] = append(rows[i], b)
		}
	}
	canvas := vgimg.New(340*vg.Length(tiles.Cols), 40+170*vg.Length(tiles.Rows))
	for i, row := range plot.Align(rows, tiles, vgdraw.New(canvas)) {
		for j, tile := range row {
			rows[i][j].Draw(tile)
		}
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(folder, name+".png"), func(w io.Writer) error { return png.Encode(w, indexed(canvas.Image())) })
}

// indexed reduces a picture to tints of the inks, which makes its file small.
func indexed(picture image.Image) image.Image {
	var tints color.Palette
	for _, ink := range inks {
		for k := range 9 {
			tint := func(v uint8) uint8 { return v + uint8(float64(255-v)*float64(k)/8) }
			tints = append(tints, color.RGBA{tint(ink.R), tint(ink.G), tint(ink.B), 255})
		}
	}
	small := image.NewPaletted(picture.Bounds(), tints)
	draw.Draw(small, small.Rect, picture, image.Point{}, draw.Src)
	return small
}
