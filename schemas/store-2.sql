-- What version 2 of the status database adds to store.sql. mrip adds it when a campaign first needs it.

-- The ledger of seeds. The range from `least` to `most` is cut into slots of `stride` integers, and a row
-- holds `count` slots from the slot number `first`. src/mrip/status/seeds.cpp turns a number into its seed.
CREATE TABLE seeds (
  id         INTEGER PRIMARY KEY,  -- a campaign uses its rows in this order
  campaign   TEXT NOT NULL,
  least      INTEGER NOT NULL,
  most       INTEGER NOT NULL,
  stride     INTEGER NOT NULL,
  seed_order TEXT NOT NULL,        -- 'scattered' or 'consecutive'
  seed_key   INTEGER NOT NULL,
  first      INTEGER NOT NULL,
  count      INTEGER NOT NULL,
  pinned     INTEGER NOT NULL
);

-- What last ran under each name, to notice a copied campaign that has kept the name.
CREATE TABLE experiments (
  campaign TEXT PRIMARY KEY,
  checksum INTEGER NOT NULL  -- of the command, files, parameters and environment
);
