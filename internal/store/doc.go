// Package store manages an output folder: its locks, its manifest, its files,
// and the results that later runs have set aside. It is the only package that
// changes any of them.
//
// # Terms
//
//   - A result is the output of one analysis for one set of inputs and settings.
//     [Result] is its record in the manifest, and [Entry] is a run's handle to it.
//   - A part is the unit in which a result is computed, stored and resumed. It is
//     one Parquet file in each of one or more tables.
//   - A result is whole when all of its parts are stored.
//   - A receipt is a small JSON file that lists the files of one part and their
//     hashes. Receipts act as a write-ahead log for the manifest.
//   - A partial sum is a temporary file from which the parts of a result are computed.
//     It is not listed anywhere, and is deleted once the result is whole.
//   - A live result is in the folder itself. A result of other inputs or settings
//     is set aside, which means that it is moved to .valleyfree/superseded.
//   - A foreign file is one that neither the manifest nor a receipt lists. Runs
//     never overwrite or delete such a file.
//
// # A run
//
//	Open            locks the folder and recovers from a crash
//	Folder.Find     returns each analysis's entry, with any reusable parts
//	Entry.Plan      declares the parts of an entry that is not whole
//	Folder.Begin    sets all other results aside; the first step that changes results
//	Folder.SaveSum  stores one partial sum
//	Folder.Commit   stores one part
//	Folder.Finish   returns the final manifest
//	Folder.Publish  writes the report and that manifest
//	Folder.Prune    deletes older results that were set aside
//
// [ReadManifest], [ReadSoFar] and [Verify] only read, and take no lock.
package store
