package frame

import "slices"

// Hop joins a node to its parent. Parent is 0 for the tree's root, and i+1 for
// the node of hop i, which comes earlier in the tree.
type Hop struct {
	Node   NodeID
	Parent uint8
}

// Tree is the route of a notice from its origin, or of a lane to its receiver.
// The root itself is not listed.
type Tree []Hop

func (t *Tree) layout(c *codec) {
	list(c, (*[]Hop)(t), MaxMembers, func(hop *Hop) {
		c.node(&hop.Node)
		number(c, &hop.Parent, 1)
	})
	for i, hop := range *t {
		c.require(int(hop.Parent) <= i && t.index(hop.Node) == i)
	}
}

func (t Tree) index(node NodeID) int {
	return slices.IndexFunc(t, func(hop Hop) bool { return hop.Node == node })
}

// Has reports whether the tree lists the node.
func (t Tree) Has(node NodeID) bool { return t.index(node) >= 0 }

// Parent returns the parent of a hop, in a tree with the given root.
func (t Tree) Parent(root NodeID, hop Hop) NodeID {
	if hop.Parent == 0 {
		return root
	}
	return t[hop.Parent-1].Node
}

// Attach returns the tree with a node added under parent, which is the root if it is not listed.
func (t Tree) Attach(node, parent NodeID) Tree {
	return append(t, Hop{Node: node, Parent: uint8(t.index(parent) + 1)})
}

// Place returns the neighbours of a node on a tree with the given root. The root is its own parent.
func (t Tree) Place(root, node NodeID) (parent NodeID, children []NodeID, on bool) {
	index, parent := -1, root
	if node != root {
		if index = t.index(node); index < 0 {
			return 0, nil, false
		}
		parent = t.Parent(root, t[index])
	}
	for _, hop := range t {
		if int(hop.Parent) == index+1 {
			children = append(children, hop.Node)
		}
	}
	return parent, children, true
}

// Depth returns the most hops from a node to any below it. A node that is not listed is the root.
func (t Tree) Depth(node NodeID) (deepest int) {
	// Each entry is one more than the hops from the node, or 0 for a place that is not below it.
	var levels [MaxMembers + 1]uint8
	levels[t.index(node)+1] = 1
	for i, hop := range t {
		if above := levels[hop.Parent]; above > 0 {
			levels[i+1], deepest = above+1, max(deepest, int(above))
		}
	}
	return deepest
}
