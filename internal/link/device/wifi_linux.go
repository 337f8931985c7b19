package device

import (
	"cmp"
	"encoding/binary"
	"net"
	"os"
	"time"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// answerTime keeps a driver that is stuck from holding up the node.
const answerTime = 2 * time.Second

var modes = map[uint32]Mode{
	unix.NL80211_IFTYPE_MONITOR:    Monitor,
	unix.NL80211_IFTYPE_ADHOC:      AdHoc,
	unix.NL80211_IFTYPE_MESH_POINT: Mesh,
	unix.NL80211_IFTYPE_STATION:    Managed,
	unix.NL80211_IFTYPE_AP:         AccessPoint,
}

// lookAtWifi asks nl80211. What that does not tell stays zero, so a silent driver is taken to be in order.
func lookAtWifi(iface net.Interface) (wifi Wifi) {
	// Asking for nl80211 where there is no Wi-Fi would make the kernel look for its module each time.
	if _, err := os.Stat("/sys/class/net/" + iface.Name + "/phy80211"); err != nil {
		return wifi
	}
	conn, err := genetlink.Dial(nil)
	if err != nil {
		return wifi
	}
	defer func() { _ = conn.Close() }()
	_ = conn.SetDeadline(time.Now().Add(answerTime)) // It fails only on a closed socket.
	family, err := conn.GetFamily(unix.NL80211_GENL_NAME)
	if err != nil {
		return wifi
	}
	kernel := nl80211{conn, family, iface.Index}
	for _, answer := range kernel.ask(unix.NL80211_CMD_GET_INTERFACE, 0) {
		wifi.Mode = cmp.Or(modes[answer.number(unix.NL80211_ATTR_IFTYPE)], OtherMode)
		wifi.Frequency = int(answer.number(unix.NL80211_ATTR_WIPHY_FREQ))
	}
	switch wifi.Mode {
	case Mesh:
		wifi.Forwards = wifi.Frequency != 0 && kernel.forwards()
	case Monitor:
		wifi.Muted = kernel.isMuted(wifi.Frequency)
	}
	return wifi
}

// nl80211 asks the kernel about one interface.
type nl80211 struct {
	conn   *genetlink.Conn
	family genetlink.Family
	index  int
}

func (k nl80211) ask(command uint8, flags netlink.HeaderFlags) (answers []attributes) {
	request := netlink.NewAttributeEncoder()
	request.Uint32(unix.NL80211_ATTR_IFINDEX, uint32(k.index))
	// Without this, a card's channels come without those on which radar must be heeded.
	request.Flag(unix.NL80211_ATTR_SPLIT_WIPHY_DUMP, flags == netlink.Dump)
	data, _ := request.Encode() // Neither attribute can fail.
	messages, _ := k.conn.Execute(genetlink.Message{Header: genetlink.Header{Command: command, Version: k.family.Version}, Data: data},
		k.family.ID, netlink.Request|flags)
	for _, message := range messages {
		answers = append(answers, parse(message.Data))
	}
	return answers
}

func (k nl80211) forwards() bool {
	for _, answer := range k.ask(unix.NL80211_CMD_GET_MESH_CONFIG, 0) {
		if value := parse(answer[unix.NL80211_ATTR_MESH_CONFIG])[unix.NL80211_MESHCONF_FORWARDING]; len(value) == 1 {
			return value[0] != 0
		}
	}
	return false
}

// isMuted applies the rule by which mac80211 drops injected frames, and tells nobody.
func (k nl80211) isMuted(frequency int) bool {
	for _, answer := range k.ask(unix.NL80211_CMD_GET_WIPHY, netlink.Dump) {
		for _, band := range parse(answer[unix.NL80211_ATTR_WIPHY_BANDS]) {
			for _, entry := range parse(parse(band)[unix.NL80211_BAND_ATTR_FREQS]) {
				channel := parse(entry)
				if int(channel.number(unix.NL80211_FREQUENCY_ATTR_FREQ)) != frequency {
					continue
				}
				if channel.has(unix.NL80211_FREQUENCY_ATTR_RADAR) {
					return channel.number(unix.NL80211_FREQUENCY_ATTR_DFS_STATE) != unix.NL80211_DFS_AVAILABLE
				}
				return channel.has(unix.NL80211_FREQUENCY_ATTR_NO_IR) || channel.has(unix.NL80211_FREQUENCY_ATTR_DISABLED)
			}
		}
	}
	return false
}

// attributes is one level of a netlink message, by type.
type attributes map[uint16][]byte

func parse(data []byte) attributes {
	parsed := attributes{}
	for decoder, err := netlink.NewAttributeDecoder(data); err == nil && decoder.Next(); {
		parsed[decoder.Type()] = decoder.Bytes()
	}
	return parsed
}

func (a attributes) has(kind uint16) bool {
	_, present := a[kind]
	return present
}

func (a attributes) number(kind uint16) uint32 {
	if len(a[kind]) != 4 {
		return 0
	}
	return binary.NativeEndian.Uint32(a[kind])
}
