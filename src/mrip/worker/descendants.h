// Leaves no process behind, not even one that left its group as a daemon does.
#pragma once

namespace mrip {

/// From now on, a descendant whose parent ends becomes a child of this process.
void adopt_orphans();

/// Kills and reaps every child of this process, and then theirs.
void end_all_children();

}  // namespace mrip
