# scripts/bench/control builds and runs these.
foreach name, needs : {'model': [vrf], 'tables': [fdb]}
  executable('bench-' + name, name + '.c', 'sample.c', dependencies: needs, build_by_default: false)
endforeach
