// Package awdog is a live node of a network-coded mesh. It relays for its
// neighbours, watches that they mix honestly, routes around those that do not,
// and hands over only data that its sender signed.
//
// [Start] runs a node from a [Config], which [LoadConfig] reads from a file.
// [Node.Send] carries data to other nodes, where it goes to the inbox or to
// [Config.Receive]. [Node.Status] tells who has been convicted. A [Client] does
// the same for a node in another process. To use a radio of your own, implement [Link].
//
// Under a roster of version 2, data is encrypted from end to end. For the inference alone, see package
// [example.com/awdog/watchdog].
package awdog
