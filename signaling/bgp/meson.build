signaling_sources += files(
  'advertise.c', 'attributes.c', 'connection.c', 'constraint.c', 'family.c', 'interest.c',
  'limits.c', 'listeners.c', 'liveness.c', 'machine.c', 'message.c', 'notification.c', 'open.c',
  'own.c', 'path_attributes.c', 'peer.c', 'receive.c', 'refusal.c', 'restart.c', 'session.c',
  'speaker.c', 'sweep.c', 'table.c', 'update.c', 'vpls.c', 'vpls_blocks.c', 'vpls_discovery.c',
  'vpls_imports.c', 'vpls_members.c', 'vpls_nlri.c', 'vpls_offers.c', 'vpls_round.c',
  'vpls_sites.c', 'vpn.c', 'vpn_choice.c', 'vpn_export.c', 'vpn_import.c', 'vpn_nlri.c',
  'vpn_routes.c', 'vpn_targets.c', 'vpn_waiting.c')
