#!/bin/sh
# Records the real.* samples into the current directory: record.sh babeld, or record.sh batctl.
# It needs root, nftables and socat, and for batctl a kernel with batman-adv.
#
# The mesh is the chain alder - birch - cedar - elm, with a veth pair for each link, so birch and
# cedar have two interfaces. Alder loses 40% of what birch sends. To babeld the last link is a cable.
set -eu
nodes="alder birch cedar elm"
space=awdog-record-$$
on() { node=$1; shift; "${IP:-ip}" netns exec "$space-$node" "$@"; }
inside() { node=$1; shift; "${IP:-ip}" -n "$space-$node" "$@"; }
interfaces() { on "$1" ls /sys/class/net | grep '^to-'; }

join() { # two nodes, each with the last bytes of its address
  inside "$1" link add "to-$3" address "02:00:00:00:$2" type veth peer name "to-$1" address "02:00:00:00:$4" netns "$space-$3"
  inside "$1" link set "to-$3" up
  inside "$3" link set "to-$1" up
}

clean_up() {
  for node in $nodes; do
    [ ! -e "$node.pid" ] || kill "$(cat "$node.pid")"
    "${IP:-ip}" netns delete "$space-$node"
  done
}

record_babeld() {
  number=0
  for node in $nodes; do
    number=$((number + 1))
    inside "$node" address add "192.0.2.$number/32" dev lo
    on "$node" unshare --uts sh -c 'hostname "$0" && exec "$@"' "$node" \
      babeld -D -c /dev/null -S '' -I "$PWD/$node.pid" -L "$PWD/$node.log" -g "$PWD/$node.socket" \
      -C 'default type wireless hello-interval 1' $(cable "$node") $(interfaces "$node")
  done
  sleep 40
  for node in $nodes; do
    printf 'dump\nquit\n' | socat - "UNIX-CONNECT:$node.socket"
  done >real.babeld.txt
  for node in $nodes; do kill -USR1 "$(cat "$node.pid")"; done
  sleep 1
  for node in $nodes; do cat "$node.log"; done >real.babeld-log.txt
}

cable() {
  case $1 in
  cedar) echo 'interface to-elm type wired' >"$1.conf" && echo "-c $1.conf" ;;
  elm) echo 'interface to-cedar type wired' >"$1.conf" && echo "-c $1.conf" ;;
  esac
}

start_batman() { # the algorithm, and the seconds that it needs to settle
  batctl routing_algo "$1"
  for node in $nodes; do
    on "$node" batctl interface add $(interfaces "$node")
    inside "$node" link set bat0 up
  done
  sleep "$2"
}

record_batctl() {
  start_batman BATMAN_IV 150
  for node in $nodes; do
    on "$node" batctl originators
    inside "$node" -brief link
  done >real.batctl.txt
  for node in $nodes; do
    for query in mesh_json hardifs_json originators_json; do on "$node" batctl "$query"; done
  done >real.batctl.json
  on birch batctl neighbors >real.batctl-neighbors.txt
  for node in $nodes; do on "$node" batctl interface destroy; done
  start_batman BATMAN_V 10
  on birch batctl originators >real.batctl-v.txt
  for query in mesh_json hardifs_json originators_json; do on birch batctl "$query"; done >real.batctl-v.json
}

trap clean_up EXIT
for node in $nodes; do
  "${IP:-ip}" netns add "$space-$node"
  inside "$node" link set lo up
done
join alder 0a:01 birch 0b:01
join birch 0b:02 cedar 0c:01
join cedar 0c:02 elm 0e:01
on alder nft 'add table netdev loss
  add chain netdev loss in { type filter hook ingress device to-birch priority 0; }
  add rule netdev loss in numgen random mod 100 < 40 drop'
"record_$1"
