# Alert rules for Prometheus. `pewter show` gives the reason for anything that is down.
groups:
  - name: pewter
    rules:
      - alert: PewterUnreachable
        expr: up{job="pewter"} == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} does not answer"}

      - alert: PewterInterfaceDown
        expr: pewter_interface_up == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "Interface {{ $labels.interface }} is down"}

      - alert: PewterServiceDown
        expr: pewter_vpls_up == 0 or pewter_vpws_up == 0 or pewter_vrf_up == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "Service {{ $labels.vpls }}{{ $labels.vpws }}{{ $labels.vrf }} is down"}

      - alert: PewterPseudowireDown
        expr: pewter_pseudowire_up + pewter_pseudowire_standby == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "The pseudowire of {{ $labels.service }} to {{ $labels.peer }} is down"}

      - alert: PewterTunnelDown
        expr: pewter_tunnel_up == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "Tunnel {{ $labels.tunnel }} is down"}

      - alert: PewterOnProtectionPath
        expr: pewter_protection_switched == 1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Domain {{ $labels.domain }} runs on its protection path"}

      - alert: PewterBfdFlapping
        expr: increase(pewter_bfd_ups_total[10m]) > 3
        labels: {severity: warning}
        annotations: {summary: "BFD session {{ $labels.session }} keeps going down"}

      - alert: PewterKernelRoutesMissing
        expr: pewter_kernel_up == 0 or pewter_kernel_prefixes_waiting > 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "Table {{ or $labels.vrf \"global\" }} lacks routes that Linux should give it"}

      # A peer whose hellos stop has no session to be down, so this is what tells of it.
      - alert: PewterLdpPeerMissing
        expr: pewter_ldp_discovery_up == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "LDP hears no peer at {{ $labels.source }}"}

      - alert: PewterSessionDown
        expr: pewter_ldp_session_up == 0 or pewter_bgp_session_up == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The session with {{ $labels.peer }}{{ $labels.neighbor }} is down"}

      - alert: PewterSessionFlapping
        expr: >-
          increase(pewter_ldp_session_ups_total[10m]) > 3 or
          increase(pewter_bgp_session_ups_total[10m]) > 3
        labels: {severity: warning}
        annotations: {summary: "The session with {{ $labels.peer }}{{ $labels.neighbor }} keeps going down"}

      - alert: PewterPeerPastLimit
        expr: >-
          increase(pewter_ldp_labels_refused_total[10m]) > 0 or
          increase(pewter_bgp_routes_refused_total[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.peer }}{{ $labels.neighbor }} sends more than may be kept"}

      - alert: PewterBgpNearLimit
        expr: pewter_bgp_routes_received / pewter_bgp_max_routes > 0.9
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.neighbor }} is near its limit on routes"}

      - alert: PewterMacTableFull
        expr: pewter_vpls_full_alarm == 1
        labels: {severity: warning}
        annotations: {summary: "The MAC table of {{ $labels.vpls }} is past its high watermark"}

      - alert: PewterVrfNearlyFull
        expr: pewter_vrf_routes / pewter_vrf_max_routes > 0.9
        labels: {severity: warning}
        annotations: {summary: "VRF {{ $labels.vrf }} is near its limit on routes"}

      # The other reasons are the network's doing. These mean that the router could not keep up.
      - alert: PewterOverloaded
        expr: rate(pewter_dropped_packets_total{reason=~"rx-full|tx-full|handoff-full|no-buffer"}[5m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "Packets are dropped as {{ $labels.reason }}"}

      - alert: PewterWorkerBusy
        expr: rate(pewter_worker_busy_seconds_total[5m]) > 0.9
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "The worker on CPU {{ $labels.cpu }} is seldom idle"}
