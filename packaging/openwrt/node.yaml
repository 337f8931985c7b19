# A node on OpenWrt. docs/deploy.md in awdog's source has all the keys.
version: 1
roster: roster.yaml
key: node.key
# /var is in memory, which spares the flash. After a reboot the node learns the proofs again from its neighbours.
state: /var/lib/awdog
link: udp
interface: wlan0
# rate: 2Mbit/s # Under a roster of version 1, set this to a third of what the channel carries.
