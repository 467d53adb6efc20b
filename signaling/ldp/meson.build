signaling_sources += files(
  'address_message.c', 'hello_message.c', 'init_message.c', 'label_message.c', 'message.c',
  'notification_message.c', 'status_code.c',
  'adjacency.c', 'advertise.c', 'client.c', 'connection.c', 'discovery.c', 'fec.c', 'forwarding.c',
  'hello_socket.c', 'ldp.c', 'outbox.c', 'own_addresses.c', 'peer.c', 'peer_addresses.c',
  'retain.c', 'session.c', 'session_input.c', 'session_watch.c', 'settings.c',
  'pw_circuit.c', 'pw_claim.c', 'pw_client.c', 'pw_hear.c', 'pw_macs.c', 'pw_message.c',
  'pw_speak.c',
)
