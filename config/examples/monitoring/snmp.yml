# WARNING: This file was auto-generated using snmp_exporter generator, manual changes will be lost.
pewter:
  walk:
  - 1.3.6.1.2.1.10.166.11.1.2.2.1.6
  - 1.3.6.1.2.1.10.166.11.1.2.6.1.1
  - 1.3.6.1.2.1.10.166.11.1.3.1.1.3
  - 1.3.6.1.2.1.10.166.11.1.3.1.1.4
  - 1.3.6.1.2.1.10.166.2.1.2.1.2
  - 1.3.6.1.2.1.10.166.21.1.2.1.10
  - 1.3.6.1.2.1.10.166.21.1.2.1.2
  - 1.3.6.1.2.1.10.166.22.1.2.1.2
  - 1.3.6.1.2.1.10.166.22.1.3.1.1
  - 1.3.6.1.2.1.10.166.3.2.2.1.35
  - 1.3.6.1.2.1.10.166.3.2.2.1.5
  - 1.3.6.1.2.1.10.166.3.2.9.1.2
  - 1.3.6.1.2.1.10.166.3.2.9.1.5
  - 1.3.6.1.2.1.10.246.1.2.1.12
  - 1.3.6.1.2.1.10.246.1.2.1.38
  - 1.3.6.1.2.1.10.274.1.2.1.2
  - 1.3.6.1.2.1.10.274.1.3.1.1
  - 1.3.6.1.2.1.10.274.1.3.1.2
  - 1.3.6.1.2.1.2.2.1.13
  - 1.3.6.1.2.1.2.2.1.14
  - 1.3.6.1.2.1.2.2.1.19
  - 1.3.6.1.2.1.2.2.1.8
  - 1.3.6.1.2.1.31.1.1.1.1
  - 1.3.6.1.2.1.31.1.1.1.10
  - 1.3.6.1.2.1.31.1.1.1.11
  - 1.3.6.1.2.1.31.1.1.1.6
  - 1.3.6.1.2.1.31.1.1.1.7
  - 1.3.6.1.4.1.8072.9999.9999.7257.1.3.1.1.2
  - 1.3.6.1.4.1.8072.9999.9999.7257.1.4.1.1.2
  - 1.3.6.1.4.1.8072.9999.9999.7257.1.4.1.1.3
  get:
  - 1.3.6.1.2.1.1.3.0
  metrics:
  - name: sysUpTime
    oid: 1.3.6.1.2.1.1.3
    type: gauge
    help: Time since the agent started - 1.3.6.1.2.1.1.3
  - name: mplsL3VpnVrfOperStatus
    oid: 1.3.6.1.2.1.10.166.11.1.2.2.1.6
    type: gauge
    help: Up while the VRF is turned on and one of its interfaces is up. - 1.3.6.1.2.1.10.166.11.1.2.2.1.6
    indexes:
    - labelname: mplsL3VpnVrfName
      type: DisplayString
    enum_values:
      1: up
      2: down
  - name: mplsL3VpnVrfSecIllegalLblVltns
    oid: 1.3.6.1.2.1.10.166.11.1.2.6.1.1
    type: counter
    help: Packets dropped for arriving labelled on one of the VRF's interfaces, or
      for having its label above another label or above something that is not IP.
      - 1.3.6.1.2.1.10.166.11.1.2.6.1.1
    indexes:
    - labelname: mplsL3VpnVrfName
      type: DisplayString
  - name: mplsL3VpnVrfPerfCurrNumRoutes
    oid: 1.3.6.1.2.1.10.166.11.1.3.1.1.3
    type: gauge
    help: The routes held now - 1.3.6.1.2.1.10.166.11.1.3.1.1.3
    indexes:
    - labelname: mplsL3VpnVrfName
      type: DisplayString
  - name: mplsL3VpnVrfPerfRoutesDropped
    oid: 1.3.6.1.2.1.10.166.11.1.3.1.1.4
    type: counter
    help: Routes that took or would have taken the VRF past its high threshold, or
      past its maximum where that threshold is 0 (erratum 3334). - 1.3.6.1.2.1.10.166.11.1.3.1.1.4
    indexes:
    - labelname: mplsL3VpnVrfName
      type: DisplayString
  - name: mplsInterfacePerfInLabelLookupFailures
    oid: 1.3.6.1.2.1.10.166.2.1.2.1.2
    type: counter
    help: Packets dropped here for an unknown label. - 1.3.6.1.2.1.10.166.2.1.2.1.2
    indexes:
    - labelname: mplsInterfaceIndex
      type: gauge
  - name: mplsOamIdMegOperStatus
    oid: 1.3.6.1.2.1.10.166.21.1.2.1.10
    type: gauge
    help: Up when no bit of mplsOamIdMegSubOperStatus is set. - 1.3.6.1.2.1.10.166.21.1.2.1.10
    indexes:
    - labelname: mplsOamIdMegIndex
      type: gauge
    lookups:
    - labels:
      - mplsOamIdMegIndex
      labelname: mplsOamIdMegName
      oid: 1.3.6.1.2.1.10.166.21.1.2.1.2
      type: DisplayString
    enum_values:
      1: up
      2: down
  - name: mplsLpsStatusState
    oid: 1.3.6.1.2.1.10.166.22.1.3.1.1
    type: gauge
    help: The state of PSC at this end. - 1.3.6.1.2.1.10.166.22.1.3.1.1
    indexes:
    - labelname: mplsLpsConfigDomainIndex
      type: gauge
    lookups:
    - labels:
      - mplsLpsConfigDomainIndex
      labelname: mplsLpsConfigDomainName
      oid: 1.3.6.1.2.1.10.166.22.1.2.1.2
      type: DisplayString
    enum_values:
      1: normal
      2: unavLOlocal
      3: unavSFPlocal
      4: unavSDPlocal
      5: unavLOremote
      6: unavSFPremote
      7: unavSDPremote
      8: protfailSFWlocal
      9: protfailSDWlocal
      10: protfailSFWremote
      11: protfailSDWremote
      12: switadmFSlocal
      13: switadmMSWlocal
      14: switadmMSPlocal
      15: switadmFSremote
      16: switadmMSWremote
      17: switadmMSPremote
      18: wtr
      19: dnr
      20: exerLocal
      21: exerRemote
  - name: mplsTunnelOperStatus
    oid: 1.3.6.1.2.1.10.166.3.2.2.1.35
    type: gauge
    help: Up or down - 1.3.6.1.2.1.10.166.3.2.2.1.35
    indexes:
    - labelname: mplsTunnelIndex
      type: gauge
    - labelname: mplsTunnelInstance
      type: gauge
    - labelname: mplsTunnelIngressLSRId
      type: gauge
    - labelname: mplsTunnelEgressLSRId
      type: gauge
    lookups:
    - labels:
      - mplsTunnelIndex
      - mplsTunnelInstance
      - mplsTunnelIngressLSRId
      - mplsTunnelEgressLSRId
      labelname: mplsTunnelName
      oid: 1.3.6.1.2.1.10.166.3.2.2.1.5
      type: DisplayString
    enum_values:
      1: up
      2: down
      3: testing
      4: unknown
      5: dormant
      6: notPresent
      7: lowerLayerDown
  - name: mplsTunnelPerfHCPackets
    oid: 1.3.6.1.2.1.10.166.3.2.9.1.2
    type: counter
    help: Packets. - 1.3.6.1.2.1.10.166.3.2.9.1.2
    indexes:
    - labelname: mplsTunnelIndex
      type: gauge
    - labelname: mplsTunnelInstance
      type: gauge
    - labelname: mplsTunnelIngressLSRId
      type: gauge
    - labelname: mplsTunnelEgressLSRId
      type: gauge
    lookups:
    - labels:
      - mplsTunnelIndex
      - mplsTunnelInstance
      - mplsTunnelIngressLSRId
      - mplsTunnelEgressLSRId
      labelname: mplsTunnelName
      oid: 1.3.6.1.2.1.10.166.3.2.2.1.5
      type: DisplayString
  - name: mplsTunnelPerfHCBytes
    oid: 1.3.6.1.2.1.10.166.3.2.9.1.5
    type: counter
    help: Bytes, labels included. - 1.3.6.1.2.1.10.166.3.2.9.1.5
    indexes:
    - labelname: mplsTunnelIndex
      type: gauge
    - labelname: mplsTunnelInstance
      type: gauge
    - labelname: mplsTunnelIngressLSRId
      type: gauge
    - labelname: mplsTunnelEgressLSRId
      type: gauge
    lookups:
    - labels:
      - mplsTunnelIndex
      - mplsTunnelInstance
      - mplsTunnelIngressLSRId
      - mplsTunnelEgressLSRId
      labelname: mplsTunnelName
      oid: 1.3.6.1.2.1.10.166.3.2.2.1.5
      type: DisplayString
  - name: pwOperStatus
    oid: 1.3.6.1.2.1.10.246.1.2.1.38
    type: gauge
    help: down if it or its service is turned off, signalling has not finished, or
      the peer reports a fault other than of its attachment; dormant while either
      end has it standing by; notPresent if a manual one lacks a label or a service;
      lowerLayerDown if no path leads to the peer - 1.3.6.1.2.1.10.246.1.2.1.38
    indexes:
    - labelname: pwIndex
      type: gauge
    lookups:
    - labels:
      - pwIndex
      labelname: pwID
      oid: 1.3.6.1.2.1.10.246.1.2.1.12
      type: gauge
    enum_values:
      1: up
      2: down
      3: testing
      4: dormant
      5: notPresent
      6: lowerLayerDown
  - name: vplsStatusOperStatus
    oid: 1.3.6.1.2.1.10.274.1.3.1.1
    type: gauge
    help: Up when the instance is active, administratively up and two of its ports
      are up. - 1.3.6.1.2.1.10.274.1.3.1.1
    indexes:
    - labelname: vplsConfigIndex
      type: gauge
    lookups:
    - labels:
      - vplsConfigIndex
      labelname: vplsConfigName
      oid: 1.3.6.1.2.1.10.274.1.2.1.2
      type: DisplayString
    enum_values:
      0: other
      1: up
      2: down
  - name: vplsStatusPeerCount
    oid: 1.3.6.1.2.1.10.274.1.3.1.2
    type: counter
    help: How many pseudowires the instance has. - 1.3.6.1.2.1.10.274.1.3.1.2
    indexes:
    - labelname: vplsConfigIndex
      type: gauge
    lookups:
    - labels:
      - vplsConfigIndex
      labelname: vplsConfigName
      oid: 1.3.6.1.2.1.10.274.1.2.1.2
      type: DisplayString
  - name: ifInDiscards
    oid: 1.3.6.1.2.1.2.2.1.13
    type: counter
    help: Sound frames dropped on receipt, as when a queue was full. - 1.3.6.1.2.1.2.2.1.13
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
  - name: ifInErrors
    oid: 1.3.6.1.2.1.2.2.1.14
    type: counter
    help: Frames that arrived damaged. - 1.3.6.1.2.1.2.2.1.14
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
  - name: ifOutDiscards
    oid: 1.3.6.1.2.1.2.2.1.19
    type: counter
    help: Sound frames dropped on the way out, as when a queue was full. - 1.3.6.1.2.1.2.2.1.19
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
  - name: ifOperStatus
    oid: 1.3.6.1.2.1.2.2.1.8
    type: gauge
    help: Whether the interface passes traffic now. - 1.3.6.1.2.1.2.2.1.8
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
    enum_values:
      1: up
      2: down
      3: testing
      4: unknown
      5: dormant
      6: notPresent
      7: lowerLayerDown
  - name: ifHCOutOctets
    oid: 1.3.6.1.2.1.31.1.1.1.10
    type: counter
    help: Octets sent. - 1.3.6.1.2.1.31.1.1.1.10
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
  - name: ifHCOutUcastPkts
    oid: 1.3.6.1.2.1.31.1.1.1.11
    type: counter
    help: Unicast frames given to the interface to send. - 1.3.6.1.2.1.31.1.1.1.11
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
  - name: ifHCInOctets
    oid: 1.3.6.1.2.1.31.1.1.1.6
    type: counter
    help: Octets received. - 1.3.6.1.2.1.31.1.1.1.6
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
  - name: ifHCInUcastPkts
    oid: 1.3.6.1.2.1.31.1.1.1.7
    type: counter
    help: Unicast frames received. - 1.3.6.1.2.1.31.1.1.1.7
    indexes:
    - labelname: ifIndex
      type: gauge
    lookups:
    - labels:
      - ifIndex
      labelname: ifName
      oid: 1.3.6.1.2.1.31.1.1.1.1
      type: DisplayString
  - name: pewterDropPackets
    oid: 1.3.6.1.4.1.8072.9999.9999.7257.1.3.1.1.2
    type: counter
    help: Packets dropped for it since pewterd started. - 1.3.6.1.4.1.8072.9999.9999.7257.1.3.1.1.2
    indexes:
    - labelname: pewterDropName
      type: DisplayString
  - name: pewterVplsMacCapacity
    oid: 1.3.6.1.4.1.8072.9999.9999.7257.1.4.1.1.2
    type: gauge
    help: The most MACs that it holds, learned and static - 1.3.6.1.4.1.8072.9999.9999.7257.1.4.1.1.2
    indexes:
    - labelname: vplsConfigIndex
      type: gauge
    lookups:
    - labels:
      - vplsConfigIndex
      labelname: vplsConfigName
      oid: 1.3.6.1.2.1.10.274.1.2.1.2
      type: DisplayString
  - name: pewterVplsMacCount
    oid: 1.3.6.1.4.1.8072.9999.9999.7257.1.4.1.1.3
    type: gauge
    help: How many it holds now, learned and static. - 1.3.6.1.4.1.8072.9999.9999.7257.1.4.1.1.3
    indexes:
    - labelname: vplsConfigIndex
      type: gauge
    lookups:
    - labels:
      - vplsConfigIndex
      labelname: vplsConfigName
      oid: 1.3.6.1.2.1.10.274.1.2.1.2
      type: DisplayString
  version: 2
  max_repetitions: 50
  auth:
    community: public
