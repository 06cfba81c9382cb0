// Command crosscheck checks a ledger's checkpoints and proofs with Go's own transparency log packages.
//
//	crosscheck KEY FOLDER
//
// FOLDER holds entries.jsonl, and any number of SIZE.checkpoint, *.tlog-proof and *.consistency files.
// It prints "ok NAME" or "refused NAME: why" for each.
package main

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

type checker struct {
	key    note.Verifier
	folder string
	stored []tlog.Hash
	size   int64
}

func (c *checker) ReadHashes(indexes []int64) ([]tlog.Hash, error) {
	hashes := make([]tlog.Hash, len(indexes))
	for i, index := range indexes {
		hashes[i] = c.stored[index]
	}
	return hashes, nil
}

func (c *checker) open(signed string) (tree tlog.Tree, err error) {
	opened, err := note.Open([]byte(signed), note.VerifierList(c.key))
	if err != nil {
		return tree, err
	}
	lines := strings.Split(opened.Text, "\n")
	if len(lines) != 4 || lines[0] != c.key.Name() {
		return tree, errors.New("not a checkpoint of this ledger")
	}
	if tree.N, err = strconv.ParseInt(lines[1], 10, 64); err == nil {
		tree.Hash, err = tlog.ParseHash(lines[2])
	}
	return tree, err
}

// proof reads the values of the header lines that start with these words, the hashes, and the checkpoint.
func (c *checker) proof(text string, words ...string) (values []string, path []tlog.Hash, tree tlog.Tree, err error) {
	head, signed, _ := strings.Cut(text, "\n\n")
	for i, line := range strings.Split(head, "\n") {
		if i < len(words) {
			if value, found := strings.CutPrefix(line, words[i]); found {
				values = append(values, value)
			}
			continue
		}
		hash, err := tlog.ParseHash(line)
		if err != nil {
			return nil, nil, tree, err
		}
		path = append(path, hash)
	}
	if len(values) != len(words) {
		return nil, nil, tree, errors.New("wrong header")
	}
	tree, err = c.open(signed)
	return values, path, tree, err
}

func (c *checker) checkpoint(text string) error {
	tree, err := c.open(text)
	if err != nil || tree.N > c.size {
		return errors.Join(errors.New("not signed for these entries"), err)
	}
	if root, err := tlog.TreeHash(tree.N, c); err != nil || root != tree.Hash {
		return errors.New("not the root of these entries")
	}
	return nil
}

func (c *checker) receipt(text string) error {
	values, path, tree, err := c.proof(text, "c2sp.org/tlog-proof@v1", "extra ", "index ")
	if err != nil {
		return err
	}
	entry, badEntry := base64.StdEncoding.DecodeString(values[1])
	index, badIndex := strconv.ParseInt(values[2], 10, 64)
	return errors.Join(badEntry, badIndex, tlog.CheckRecord(path, tree.N, tree.Hash, index, tlog.RecordHash(entry)))
}

func (c *checker) consistency(text string) error {
	values, path, tree, err := c.proof(text, "old ")
	if err != nil {
		return err
	}
	old, err := c.open(string(must(os.ReadFile(filepath.Join(c.folder, values[0]+".checkpoint")))))
	return errors.Join(err, tlog.CheckTree(path, tree.N, tree.Hash, old.N, old.Hash))
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: crosscheck KEY FOLDER")
	}
	c := &checker{key: must(note.NewVerifier(os.Args[1])), folder: os.Args[2]}
	entries := must(os.ReadFile(filepath.Join(c.folder, "entries.jsonl")))
	for _, entry := range bytes.Split(bytes.TrimSuffix(entries, []byte("\n")), []byte("\n")) {
		c.stored = append(c.stored, must(tlog.StoredHashes(c.size, entry, c))...)
		c.size++
	}
	checks := map[string]func(string) error{
		".checkpoint": c.checkpoint, ".tlog-proof": c.receipt, ".consistency": c.consistency,
	}
	for _, file := range must(os.ReadDir(c.folder)) {
		if check := checks[filepath.Ext(file.Name())]; check != nil {
			if err := check(string(must(os.ReadFile(filepath.Join(c.folder, file.Name()))))); err != nil {
				fmt.Printf("refused %s: %q\n", file.Name(), err)
			} else {
				fmt.Println("ok", file.Name())
			}
		}
	}
}
