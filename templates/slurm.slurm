#!{{shell}}
#SBATCH --job-name={{name}}
{{#is_array}}
#SBATCH --array=0-{{last_task}}{{#max_running}}%{{max_running}}{{/max_running}}
{{/is_array}}
#SBATCH --ntasks=1
#SBATCH --cpus-per-task={{cpus}}
{{#memory_mb}}
#SBATCH --mem={{memory_mb}}M
{{/memory_mb}}
{{#gpus}}
#SBATCH --gres=gpu:{{gpus}}
{{/gpus}}
{{#walltime}}
#SBATCH --time={{walltime}}
{{/walltime}}
{{#queue}}
#SBATCH --partition={{queue}}
{{/queue}}
{{#account}}
#SBATCH --account={{account}}
{{/account}}
#SBATCH --output=/dev/null
{{#directives}}
#SBATCH {{.}}
{{/directives}}

{{find_bundle}}
# Slurm would take a % in the folder's name for a pattern, so the script opens its log itself.
exec >>{{log}} 2>&1
{{setup}}
exec {{run}}
