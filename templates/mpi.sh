#!{{shell}}
# Runs batch {{batch}} of an mrip campaign on MPI ranks.
{{find_bundle}}
{{setup}}
# Open MPI's settings for more ranks than cores, for simulators with threads, and for containers.
# Version 4 reads the first two, and version 5 the next two. Your own values stay.
export OMPI_MCA_rmaps_base_oversubscribe="${OMPI_MCA_rmaps_base_oversubscribe:-1}"
export OMPI_MCA_hwloc_base_binding_policy="${OMPI_MCA_hwloc_base_binding_policy:-none}"
export PRTE_MCA_hwloc_default_binding_policy="${PRTE_MCA_hwloc_default_binding_policy:-none}"
# This one would cancel a binding of yours.
if [ "$PRTE_MCA_hwloc_default_binding_policy" = none ]; then
  export PRTE_MCA_rmaps_default_mapping_policy="${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}"
fi
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
{{#launcher}}
set -- {{launcher}}
{{/launcher}}
{{^launcher}}
set -- mpirun
# Not every build of MPI finds a PBS allocation by itself.
if [ -n "${PBS_NODEFILE:-}" ]; then set -- "$@" --hostfile "$PBS_NODEFILE"; fi
{{/launcher}}
exec "$@"{{#ranks}} -n {{ranks}}{{/ranks}} "$bundle/mrip-mpi" {{tasks}} {{run}}
