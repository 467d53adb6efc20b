# The demo's namespaces, cables and daemons.
# shellcheck shell=bash disable=SC2154 # scripts/demo sets the variables

# link NODE PORT NODE PORT MTU
link() {
	ip -n "$lab-$1" link add "$2" mtu "$5" up type veth peer name "$4" mtu "$5" netns "$lab-$3"
	ip -n "$lab-$3" link set "$4" up
}

# customer HOST PE ADDRESS [GATEWAY]
customer() {
	link "$2" "to-$1" "$1" eth0 1500
	ip -n "$lab-$1" address add "$3" dev eth0
	if (($# > 3)); then
		ip -n "$lab-$1" route add default via "$4"
	fi
}

lay_cables() {
	local node n

	for node in "${routers[@]}" "${hosts[@]}"; do
		ip netns add "$lab-$node"
		ip -n "$lab-$node" link set lo up
	done
	for n in 1 2 3; do
		link "pe$n" core p "to-pe$n" 1600
		customer "blue$n" "pe$n" "10.0.0.$n/24"
	done
	for n in 1 2; do
		customer "red$n" "pe$n" "10.$n.0.2/24" "10.$n.0.1"
		customer "green$n" "pe$n" "10.$n.0.2/24" "10.$n.0.1"
	done
}

# launch NAME NODE COMMAND...: in a session of its own, so that a kept lab outlives the terminal.
launch() {
	setsid ip netns exec "$lab-$2" "${@:3}" </dev/null &>"$state/$1.log" &
	echo $! >"$state/$1.pid"
	disown
}

is_in_lab() {
	[[ $(ip netns identify "$1" 2>/dev/null) == "$lab"-* ]]
}

has_left() {
	! is_in_lab "$1"
}

# has_logged NAME TEXT
has_logged() {
	grep -sqw "$2" "$state/$1.log" && return
	kill -0 "$(<"$state/$1.pid")" 2>/dev/null || die "$1 has stopped"
	return 1
}

# start_ospf ROUTER: FRR as it comes, with a folder of its own in place of /etc/frr and /run/frr.
start_ospf() {
	local folder=$state/$1-frr daemon

	install -d -o frr -g frr "$folder"
	install -m 644 "$examples/ospfd.conf" "$folder"
	install -m 644 /dev/null "$folder/zebra.conf"
	for daemon in zebra ospfd; do
		launch "$1-$daemon" "$1" "/usr/lib/frr/$daemon" -P 0 --log stdout -z "$folder/zserv" \
			-f "$folder/$daemon.conf" -i "$folder/$daemon.pid" --vty_socket "$folder"
		wait_for "$daemon on $1" test -S "$folder/$daemon.vty"
	done
}

start_daemons() {
	local router

	launch snmptrapd pe1 snmptrapd -f -n -Lo -C -c "$examples/snmptrapd.conf" \
		"${snmp_options[@]}" -OsQ
	wait_for snmptrapd has_logged snmptrapd NET-SNMP
	for router in "${routers[@]}"; do
		launch "$router" "$router" \
			"$build/pewterd" -c "$files/$router.conf" --state-dir "$state/$router"
	done
	for router in "${routers[@]}"; do
		wait_for "$router to start" has_logged "$router" ready
		! $signalled || start_ospf "$router"
	done
}

# A process number may have been reused since, so only processes in the lab get a signal.
stop_daemon() {
	if is_in_lab "$1"; then
		kill "$1"
		(wait_for "process $1 to stop" has_left "$1") || kill -KILL "$1"
	fi
}

remove_lab() {
	local file node

	for file in "$state"/*.pid; do
		[[ ! -s $file ]] || stop_daemon "$(<"$file")"
	done
	for node in "${routers[@]}" "${hosts[@]}"; do
		[[ ! -e /run/netns/$lab-$node ]] || ip netns delete "$lab-$node"
	done
	rm -rf "$state"
}
