// All that a model needs (docs/library.md).
#pragma once

#include "mrip/launch/launcher.h"
#include "mrip/launch/multilevel.h"
#include "mrip/launch/part.h"
#include "mrip/random/alias_table.h"
#include "mrip/random/elementary.h"
