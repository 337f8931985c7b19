package medium

// agenda is a heap of the radios that have an event ahead, with the earliest first.
// A radio has at most one: the end of its backoff, or the end of its frame.
type agenda []*radio

// unscheduled is the position of a radio that is not in the agenda.
const unscheduled = -1

func (a agenda) Len() int { return len(a) }

func (a agenda) Less(i, j int) bool {
	x, y := a[i], a[j]
	if x.due != y.due {
		return x.due < y.due
	}
	// Ends go first, because a frame that starts as another ends does not overlap it.
	if x.sending != y.sending {
		return x.sending
	}
	return x.id < y.id
}

func (a agenda) Swap(i, j int) {
	a[i], a[j] = a[j], a[i]
	a[i].position, a[j].position = i, j
}

func (a *agenda) Push(item any) {
	r := item.(*radio)
	r.position = len(*a)
	*a = append(*a, r)
}

func (a *agenda) Pop() any {
	r := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	r.position = unscheduled
	return r
}
