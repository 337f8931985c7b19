package capture

const (
	etherIPv4      = 0x0800
	etherIPv6      = 0x86dd
	etherVLAN      = 0x8100
	etherOuterVLAN = 0x88a8
	etherBatman    = 0x4305
)

func splitEthernet(frame []byte) (etherType int, payload []byte) {
	return word(frame, 12), after(frame, 14)
}

// ipIn returns the IP packet behind an EtherType, through any VLAN tags and batman-adv headers, or nil.
func ipIn(etherType int, data []byte) []byte {
	for {
		switch etherType {
		case etherIPv4, etherIPv6:
			return data
		case etherVLAN, etherOuterVLAN:
			etherType, data = word(data, 2), after(data, 4)
		case etherBatman:
			etherType, data = splitEthernet(ethernetInBatman(data))
		default:
			return nil
		}
	}
}

// ethernetInBatman returns the client's frame in a packet of batman-adv, or nil.
func ethernetInBatman(packet []byte) []byte {
	// Each packet opens with its type and the version of the protocol, which has been 15 since 2014.
	const broadcast, multicast, unicast, unicastWithSource = 0x010f, 0x050f, 0x400f, 0x420f
	switch word(packet, 0) {
	case broadcast:
		return after(packet, 14)
	case multicast:
		return after(packet, 6+word(packet, 4)) // past its list of receivers
	case unicast:
		return after(packet, 10)
	case unicastWithSource:
		return after(packet, 18)
	}
	return nil
}
