package cases

import "unsafe"

// Unfollowed holds the variables of models whose code the analysis does not follow.
type Unfollowed struct {
	Inputs
	X float64 `fmu:"state,output" start:"1"`
	Y float64 `fmu:"output"`
}

// Recovering goes on after a panic.
type Recovering struct{ Unfollowed }

// Derivatives sets the output late.
func (m *Recovering) Derivatives(_ float64, der *Recovering) {
	defer func() {
		if recover() != nil {
			m.Y = m.A
		}
	}()
	der.X = -m.X
}

// Concurrent has a goroutine and a channel.
type Concurrent struct{ Unfollowed }

// Derivatives receives the output.
func (m *Concurrent) Derivatives(_ float64, der *Concurrent) {
	results := make(chan float64)
	go func() { results <- m.A }()
	m.Y, der.X = <-results, -m.X
}

// Unsafe computes an address.
type Unsafe struct{ Unfollowed }

// Derivatives reads B by way of A.
func (m *Unsafe) Derivatives(_ float64, der *Unsafe) {
	m.Y, der.X = *(*float64)(unsafe.Add(unsafe.Pointer(&m.A), 8)), -m.X
}

// Recursive hands a local variable down a recursion.
type Recursive struct{ Unfollowed }

func pass(depth int, from, to *float64) {
	var inner float64
	if inner = *from; depth > 0 {
		pass(depth-1, from, &inner)
	}
	*to = inner
}

// Derivatives starts the recursion.
func (m *Recursive) Derivatives(_ float64, der *Recursive) {
	pass(3, &m.A, &m.Y)
	der.X = -m.X
}
