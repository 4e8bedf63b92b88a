package ode

import "slices"

// ordering chooses the order of elimination by approximate minimum degree (P. Amestoy, T. Davis and
// I. Duff, 1996), so that the factors fill in little. An eliminated state stays in the graph as a
// clique, which stands for all the links among its neighbours.
//
// Pivots stay on the diagonal: a bad one slows Newton's iteration, which shortens the step, which
// makes the diagonal dominant.
type ordering struct {
	vertices []vertex
	pool     []int32 // The vertices' lists
	queue    []ring  // A place for each vertex, then the head of the queue for each degree
	least    int32   // No queue below this degree has a member
}

type vertex struct {
	start, length int32 // In the pool: a state's neighbours and cliques, or a clique's states
	weight        int32 // States that it stands for or holds; 0 once it is part of another
	clique        bool
	degree        int32 // Of a state. For a clique, its weight outside the newest one.
	visited       int32 // By the elimination with this number
	hash          int32 // Of its list
	twin, last    int32 // The chain of states that it stands for: the next or -1, and the end
}

type ring struct{ previous, next int32 }

func (o *ordering) list(i int32) []int32 {
	v := &o.vertices[i]
	return o.pool[v.start : v.start+v.length]
}

// choose fills order with the states. Among equals it takes the one left alone longest, so that the
// processor can overlap the work on successive links.
func (o *ordering) choose(order []int32, entries []entry) {
	n := int32(len(order))
	o.connect(n, entries)
	for done, round := int32(0), int32(1); done < n; round++ {
		for o.queue[n+o.least].next == n+o.least {
			o.least++
		}
		pivot := o.queue[n+o.least].next
		o.dequeue(pivot)
		for i := pivot; i >= 0; i = o.vertices[i].twin {
			order[done] = i
			done++
		}
		o.eliminate(pivot, round)
		o.updateDegrees(pivot, round, n-done)
		o.mergeTwins(pivot)
	}
}

// connect builds the graph, with a link wherever there is an entry in either direction.
func (o *ordering) connect(n int32, entries []entry) {
	if o.vertices == nil {
		o.vertices, o.queue = make([]vertex, n), make([]ring, 2*n)
		o.pool = make([]int32, 0, 3*min(n, smallSystem)*min(n, smallSystem))
	}
	clear(o.vertices)
	for _, e := range entries {
		if e.row != e.column {
			o.vertices[e.row].length++
			o.vertices[e.column].length++
		}
	}
	var total int32
	for i := range n {
		v := &o.vertices[i]
		*v, total = vertex{start: total, weight: 1, twin: -1, last: i}, total+v.length
		o.queue[n+i] = ring{n + i, n + i}
	}
	if cap(o.pool) < int(total+total/2) {
		o.pool = make([]int32, 3*total)
	}
	o.pool = o.pool[:total]
	for _, e := range entries {
		if a, b := &o.vertices[e.row], &o.vertices[e.column]; a != b {
			o.pool[a.start+a.length], o.pool[b.start+b.length] = e.column, e.row
			a.length++
			b.length++
		}
	}
	for i := range n {
		v := &o.vertices[i]
		slices.Sort(o.list(i))
		v.length = int32(len(slices.Compact(o.list(i))))
		v.degree = v.length
		o.enqueue(i)
	}
}

func (o *ordering) enqueue(i int32) {
	degree := o.vertices[i].degree
	head := int32(len(o.vertices)) + degree
	tail := o.queue[head].previous
	o.queue[i] = ring{tail, head}
	o.queue[tail].next, o.queue[head].previous = i, i
	o.least = min(o.least, degree)
}

func (o *ordering) dequeue(i int32) {
	r := o.queue[i]
	o.queue[r.previous].next, o.queue[r.next].previous = r.next, r.previous
}

// eliminate turns the pivot into the clique of its neighbours, which absorbs the cliques that it was in.
func (o *ordering) eliminate(pivot, round int32) {
	p := &o.vertices[pivot]
	start, weight := int32(len(o.pool)), int32(0)
	p.visited = round
	join := func(i int32) {
		if v := &o.vertices[i]; v.weight > 0 && v.visited != round {
			v.visited, weight = round, weight+v.weight
			o.pool = append(o.pool, i)
			o.dequeue(i)
		}
	}
	for _, i := range o.list(pivot) {
		if v := &o.vertices[i]; !v.clique {
			join(i)
		} else if v.weight > 0 {
			for _, member := range o.list(i) {
				join(member)
			}
			v.weight = 0
		}
	}
	p.start, p.length, p.weight, p.clique = start, int32(len(o.pool))-start, weight, true
}

// updateDegrees drops from the lists of the new clique's states what it covers, and bounds their degrees.
func (o *ordering) updateDegrees(pivot, round, remaining int32) {
	for _, i := range o.list(pivot) {
		for _, j := range o.list(i) {
			if c := &o.vertices[j]; c.clique && j != pivot {
				if c.visited != round {
					c.visited, c.degree = round, c.weight
				}
				c.degree -= o.vertices[i].weight
			}
		}
	}
	for _, i := range o.list(pivot) {
		v, kept := &o.vertices[i], o.list(i)[:0]
		var outside, hash int32
		for _, j := range o.list(i) {
			switch u := &o.vertices[j]; {
			case u.weight == 0 || j == pivot || !u.clique && u.visited == round:
				continue
			case !u.clique:
				outside += u.weight
			case u.degree == 0:
				u.weight = 0
				continue
			default:
				outside += u.degree
			}
			kept, hash = append(kept, j), hash+j
		}
		v.length, v.hash = int32(len(append(kept, pivot))), hash // in the place of the link to the pivot
		v.degree = min(min(outside, v.degree)+o.vertices[pivot].weight, remaining) - v.weight
	}
}

// mergeTwins lets one state of the new clique stand for all that have the same neighbours, and queues them again.
func (o *ordering) mergeTwins(pivot int32) {
	members := o.list(pivot)
	for k, i := range members {
		v := &o.vertices[i]
		if v.weight == 0 {
			continue
		}
		for _, j := range members[k+1:] {
			u := &o.vertices[j]
			if u.hash != v.hash || u.length != v.length || u.weight == 0 {
				continue
			}
			slices.Sort(o.list(i))
			slices.Sort(o.list(j))
			if slices.Equal(o.list(i), o.list(j)) {
				o.vertices[v.last].twin, v.last = j, u.last
				v.weight, v.degree, u.weight = v.weight+u.weight, max(0, v.degree-u.weight), 0
			}
		}
		o.enqueue(i)
	}
}
