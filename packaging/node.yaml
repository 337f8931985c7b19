# A node under systemd. Copy this to /etc/awdog/node.yaml, and see docs/deploy.md.
version: 1
roster: /etc/awdog/roster.yaml
key: /var/lib/awdog/node.key
state: /var/lib/awdog/state
inbox: /var/lib/awdog/inbox
link: udp
interface: wlan0
# rate: 2Mbit/s # Under a roster of version 1, set this to a third of what the channel carries.
