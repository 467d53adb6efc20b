# Only the libraries of the protocol and the agent's core: none of snmpd's own MIB modules.
netsnmp = [dependency('netsnmp', version: '>= 5.9', include_type: 'system'),
           cc.find_library('netsnmpagent')]

mib_descriptions = custom_target(
  output: ['mib_names.h', 'mib_definitions.c'],
  depfile: 'mib_names.d',
  command: [files('../../scripts/describe-mibs'), meson.project_source_root() / 'mibs',
            '@OUTPUT@', '@DEPFILE@'],
  depend_files: files('../../scripts/smi.py'),
)

snmp_engine = files(
  'agent.c',
  'agent/contexts.c',
  'agent/engine_id.c',
  'agent/handler.c',
  'agent/handoff.c',
  'agent/library.c',
  'agent/library_log.c',
  'agent/receivers.c',
  'agent/varbind.c',
  'engine/cascade.c',
  'engine/catalog.c',
  'engine/cells.c',
  'engine/change.c',
  'engine/field.c',
  'engine/overrides.c',
  'engine/read.c',
  'engine/record.c',
  'engine/restore.c',
  'engine/row_status.c',
  'engine/seek.c',
  'engine/set.c',
  'engine/setting.c',
  'engine/store.c',
  'engine/syntax.c',
  'notify.c',
  'oid.c',
  'runs.c',
  'value.c',
  'vpn_id.c',
)

# A table registers itself, so nothing else names it.
snmp_tables = files(
  # Interfaces
  'interfaces/if_rcv_address_table.c',
  'interfaces/if_stack_table.c',
  'interfaces/if_table.c',
  'interfaces/pewter_address_table.c',
  'interfaces/pewter_if_table.c',
  'interfaces/pewter_vlan_table.c',

  # VPLS, pseudowires and bridging
  'bridge/context.c',
  'bridge/fdb_tables.c',
  'bridge/port_tables.c',
  'bridge/scalars.c',
  'pw/ethernet_tables.c',
  'pw/line.c',
  'pw/mapping_tables.c',
  'pw/mpls_tables.c',
  'pw/performance_tables.c',
  'pw/pewter_table.c',
  'pw/pw_table.c',
  'pw/signaling.c',
  'pw/status.c',
  'vpls/bgp_tables.c',
  'vpls/binding_table.c',
  'vpls/config_table.c',
  'vpls/discovery_table.c',
  'vpls/ldp_tables.c',
  'vpls/pewter_tables.c',
  'vpls/target_table.c',
  'index_next.c',

  # Label switching and L3VPN
  'l3vpn/counters.c',
  'l3vpn/interface_table.c',
  'l3vpn/notices.c',
  'l3vpn/route_table.c',
  'l3vpn/target_table.c',
  'l3vpn/vrf_table.c',
  'lsr/in_segment_table.c',
  'lsr/indexes.c',
  'lsr/interface_table.c',
  'lsr/label_stack_table.c',
  'lsr/out_segment_table.c',
  'lsr/parts.c',
  'lsr/route_table.c',
  'lsr/routes.c',
  'lsr/xc_notices.c',
  'lsr/xc_table.c',

  # Signalling
  'bgp/peer_table.c',
  'ldp/entity_tables.c',
  'ldp/fec_table.c',
  'ldp/ldp_rows.c',
  'ldp/lsp_tables.c',
  'ldp/peer_tables.c',
  'ldp/segments.c',

  # BFD
  'bfd/notices.c',
  'bfd/session_table.c',
  'bfd/side_tables.c',

  # Tunnels
  'te/counter_tables.c',
  'te/extension_tables.c',
  'te/hop_table.c',
  'te/node_tables.c',
  'te/resource_table.c',
  'te/tunnel_table.c',
  'te/tunnels.c',

  # Maintenance entity groups
  'oam/me_table.c',
  'oam/meg_table.c',

  # Protection
  'lps/domain_tables.c',
  'lps/me_tables.c',
  'lps/notices.c',

  # The router and its agent
  'system/pewter_drop_table.c',
  'system/pewter_storage.c',
  'system/pewter_worker_table.c',
  'system/snmp_group.c',
  'system/system.c',
)

snmp_needs = [config, dataplane, libevent, netsnmp]
snmp = declare_dependency(
  sources: mib_descriptions[0],
  link_whole: static_library('snmp', snmp_engine, snmp_tables, mib_descriptions,
                             dependencies: snmp_needs),
  dependencies: snmp_needs)
