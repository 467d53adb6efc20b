# What the demo does with its lab. Each step checks what it shows.
# shellcheck shell=bash disable=SC2154 # scripts/demo sets the variables

prompt() {
	printf '\n%s%s$ %s%s\n' "$bold" "$1" "${*:2}" "$plain"
}

# show ROUTER WHAT...
show() {
	prompt "$1" pewter show "${@:2}"
	"$build/pewter" --state-dir "$state/$1" show "${@:2}"
}

# answers HOST ADDRESS
answers() {
	inside "$1" ping -n -c 1 -W 1 "$2" &>/dev/null
}

# ping_from HOST ADDRESS: full-sized packets, once links and next hops have settled.
ping_from() {
	wait_for "$2 to answer $1" answers "$1" "$2"
	prompt "$1" ping -c 3 -s 1472 "$2"
	inside "$1" ping -n -c 3 -s 1472 -i 0.1 -w "$patience" "$2" | grep -E 'bytes from|transmitted'
}

echoes_seen_by() {
	inside "$1" nstat -asz IcmpInEchos | awk '/IcmpInEchos/ { print $2 }'
}

# ping_in_vrf VRF OTHER_VRF
ping_in_vrf() {
	local own other

	own=$(echoes_seen_by "${1}2") other=$(echoes_seen_by "${2}2")
	ping_from "${1}1" 10.2.0.2
	(($(echoes_seen_by "${1}2") > own)) || die "${1}2 did not see the pings"
	(($(echoes_seen_by "${2}2") == other)) || die "${2}2 saw pings of VRF $1"
	echo "${1}2 saw them; ${2}2, which is 10.2.0.2 too, saw none."
}

# speak_as MAC: blue1 takes that address and uses it.
speak_as() {
	ip -n "$lab-blue1" link set eth0 address "$1"
	wait_for "10.0.0.2 to answer $1" answers blue1 10.0.0.2
}

fill_mac_table() {
	local own n

	own=$(inside blue1 cat /sys/class/net/eth0/address)
	echo "pe1 has room for 10 MACs in blue. blue1 now speaks from 8 more addresses."
	for n in {1..8}; do
		speak_as "02:00:00:00:00:0$n"
	done
	speak_as "$own"
	wait_for "the alarm" has_logged snmptrapd vplsFwdFullAlarmRaised
	printf '\nsnmptrapd has received:\n'
	grep -m 1 -A 3 vplsFwdFullAlarmRaised "$state/snmptrapd.log"
}

# walk OBJECT...
walk() {
	local object rows

	for object; do
		prompt pe1 snmpwalk "$object"
		rows=$(inside pe1 snmpwalk -v2c -c demo "${snmp_options[@]}" -OsQX -t 5 127.0.0.1 "$object")
		echo "$rows"
		[[ $rows && $rows != *'No Such'* && $rows != *'No more'* ]] || die "$object is empty"
	done
}

# has_up COUNT ROUTER WHAT...
has_up() {
	(($("$build/pewter" --state-dir "$state/$2" show "${@:3}" --ndjson --where up=true | wc -l) == $1))
}

watch_signalling() {
	heading "OSPF finds the routers, LDP the labels, and BGP the customers' routes"
	wait_for "LDP on p" has_up 3 p ldp neighbors
	wait_for "LDP on pe1" has_up 3 pe1 ldp neighbors
	wait_for "BGP on pe1" has_up 1 pe1 bgp neighbors
	show pe1 ldp neighbors
	show pe1 bgp neighbors
}

tour() {
	heading "The network"
	cat <<-'EOF'

		  blue1  10.0.0.1 --+                     +-- 10.0.0.2  blue2     VPLS blue
		  red1   10.1.0.2 --+- pe1 --- p --- pe2 -+-- 10.2.0.2  red2      VRF red
		  green1 10.1.0.2 --+          |          +-- 10.2.0.2  green2    VRF green
		                              pe3 ----------- 10.0.0.3  blue3     VPLS blue
	EOF
	lay_cables
	start_daemons
	! $signalled || watch_signalling

	heading "A VPLS: three sites on one Ethernet"
	ping_from blue1 10.0.0.2
	ping_from blue1 10.0.0.3
	ping_from blue2 10.0.0.3
	show pe1 pseudowires
	show pe1 macs

	heading "Two VRFs with the same addresses"
	ping_in_vrf red green
	ping_in_vrf green red
	show pe1 routes
	show p labels

	heading "A MAC table fills up"
	fill_mac_table
	show pe1 vpls

	heading "The same, live, in the standard MIBs"
	walk vplsConfigName vplsStatusTable pwInboundLabel dot1qTpFdbPort mplsL3VpnVrfRD \
		mplsL3VpnVrfOperStatus mplsL3VpnVrfRteInetCidrType ifName ifHCInOctets
	! $signalled || walk mplsLdpSessionState bgpPeerState
}
