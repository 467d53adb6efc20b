# The source of snmp.yml, the module for Prometheus's snmp_exporter. docs/monitoring.md has the
# command that makes one from the other. Put your own credentials here first.
modules:
  pewter:
    version: 2
    auth: {community: public}
    max_repetitions: 50
    walk:
      - sysUpTime
      - ifOperStatus
      - ifHCInOctets
      - ifHCOutOctets
      - ifHCInUcastPkts
      - ifHCOutUcastPkts
      - ifInErrors
      - ifInDiscards
      - ifOutDiscards
      - vplsStatusOperStatus
      - vplsStatusPeerCount
      - pewterVplsMacCount
      - pewterVplsMacCapacity
      - pwOperStatus
      - mplsL3VpnVrfOperStatus
      - mplsL3VpnVrfPerfCurrNumRoutes
      - mplsL3VpnVrfPerfRoutesDropped
      - mplsL3VpnVrfSecIllegalLblVltns
      - mplsInterfacePerfInLabelLookupFailures
      - mplsTunnelOperStatus
      - mplsTunnelPerfHCPackets
      - mplsTunnelPerfHCBytes
      - mplsOamIdMegOperStatus
      - mplsLpsStatusState
      - pewterDropPackets
    lookups:
      - {source_indexes: [ifIndex], lookup: ifName}
      - {source_indexes: [vplsConfigIndex], lookup: vplsConfigName}
      - {source_indexes: [pwIndex], lookup: pwID}
      - source_indexes: [mplsTunnelIndex, mplsTunnelInstance, mplsTunnelIngressLSRId, mplsTunnelEgressLSRId]
        lookup: mplsTunnelName
      - {source_indexes: [mplsOamIdMegIndex], lookup: mplsOamIdMegName}
      - {source_indexes: [mplsLpsConfigDomainIndex], lookup: mplsLpsConfigDomainName}
    overrides:
      mplsL3VpnVrfName: {type: DisplayString}
