package tun

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// routeMetric is above those that hosts give their own routes, so a host with an uplink keeps using it.
const routeMetric = 32768

const create = netlink.Create | netlink.Excl

func (i *Interface) bringUp(mtu int) error {
	link, _ := binary.Append(nil, binary.NativeEndian, unix.IfInfomsg{Index: int32(i.index), Flags: unix.IFF_UP, Change: unix.IFF_UP})
	attributes := netlink.NewAttributeEncoder()
	attributes.Uint32(unix.IFLA_MTU, uint32(mtu))
	return ask(unix.RTM_NEWLINK, 0, link, attributes)
}

// Configure makes the interface have these addresses and routes, and no earlier ones.
// It goes on after a failure, so that a host without IPv6 still gets IPv4.
func (i *Interface) Configure(next Settings) error {
	var failures []error
	change := func(what string, old, wanted []netip.Prefix, apply func(add bool, prefix netip.Prefix) error) {
		for _, prefix := range old {
			if !slices.Contains(wanted, prefix) {
				_ = apply(false, prefix) // It may never have been set, or somebody has removed it.
			}
		}
		// All are set again, since the kernel drops an interface's IPv4 routes with its last address.
		for _, prefix := range wanted {
			if err := apply(true, prefix); err != nil && !errors.Is(err, unix.EEXIST) {
				failures = append(failures, fmt.Errorf("cannot set the %s %s: %w", what, prefix, err))
			}
		}
	}
	change("address", i.settings.Addresses, next.Addresses, i.setAddress)
	change("route to", i.settings.Routes, next.Routes, i.setRoute)
	i.settings = next
	if len(failures) > 0 {
		return failures[0]
	}
	return nil
}

func family(prefix netip.Prefix) uint8 {
	if prefix.Addr().Is4() {
		return unix.AF_INET
	}
	return unix.AF_INET6
}

func (i *Interface) setAddress(add bool, address netip.Prefix) error {
	header, _ := binary.Append(nil, binary.NativeEndian,
		unix.IfAddrmsg{Family: family(address), Prefixlen: uint8(address.Bits()), Flags: unix.IFA_F_NODAD, Index: uint32(i.index)})
	attributes := netlink.NewAttributeEncoder()
	attributes.Bytes(unix.IFA_LOCAL, address.Addr().AsSlice())
	attributes.Bytes(unix.IFA_ADDRESS, address.Addr().AsSlice())
	if add {
		return ask(unix.RTM_NEWADDR, create, header, attributes)
	}
	return ask(unix.RTM_DELADDR, 0, header, attributes)
}

func (i *Interface) setRoute(add bool, to netip.Prefix) error {
	route := unix.RtMsg{
		Family: family(to), Dst_len: uint8(to.Bits()),
		Table: unix.RT_TABLE_MAIN, Protocol: unix.RTPROT_STATIC, Scope: unix.RT_SCOPE_LINK, Type: unix.RTN_UNICAST,
	}
	// IPv6 looks first in the local table, where every interface has a route for all multicast.
	if to.Addr().Is6() && to.Addr().IsMulticast() {
		route.Table, route.Type = unix.RT_TABLE_LOCAL, unix.RTN_MULTICAST
	}
	header, _ := binary.Append(nil, binary.NativeEndian, route)
	attributes := netlink.NewAttributeEncoder()
	attributes.Bytes(unix.RTA_DST, to.Addr().AsSlice())
	attributes.Uint32(unix.RTA_OIF, uint32(i.index))
	attributes.Uint32(unix.RTA_PRIORITY, routeMetric)
	if add {
		return ask(unix.RTM_NEWROUTE, create, header, attributes)
	}
	return ask(unix.RTM_DELROUTE, 0, header, attributes)
}

func ask(kind netlink.HeaderType, flags netlink.HeaderFlags, header []byte, attributes *netlink.AttributeEncoder) error {
	encoded, err := attributes.Encode()
	if err != nil {
		return err
	}
	conn, err := netlink.Dial(unix.NETLINK_ROUTE, nil)
	if err != nil {
		return err
	}
	_, err = conn.Execute(netlink.Message{
		Header: netlink.Header{Type: kind, Flags: netlink.Request | netlink.Acknowledge | flags}, Data: append(header, encoded...),
	})
	return errors.Join(err, conn.Close())
}
