oam_worker_sources = files(
  'agenda.c', 'bfd_engine.c', 'bfd_wire.c', 'earshot.c', 'echo_request.c', 'emit.c', 'intercept.c',
)
