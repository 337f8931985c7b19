package topology

import "testing"

func TestCSVRowHoldsBothWaysUnlessTheReverseHasItsOwn(t *testing.T) {
	m := parse(t, "from,to,quality,ber\nc,b,0,0.001\na,b,1,\nb,a,0.5\na,b,0.9,0.1\n")
	wantLinks(t, m, "a>b 1", "b>a 0.5", "b>c 0 ber 0.001", "c>b 0 ber 0.001")
	wantLeftOut(t, m)
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	want := parse(t, sample(t, "small.csv"))
	with := func(pairs ...string) string { return edited(t, "small.csv", pairs...) }
	for name, text := range map[string]string{
		"semicolons and decimal commas": with(",", ";", ".", ","),
		"tabs":                          with(",", "\t"),
		"carriage returns alone":        with("\n", "\r"),
		"quoted decimal commas":         with("0.9", `"0,9"`),
		"percentages":                   with("0.9", "90%", "0.057", "5.7 %"),
		"percent in the title":          with("quality", "Quality (%)", "0.9", "90", "0.8", "80%", "0.5", "50"),
		"letter case":                   with("from,to,quality,ber", "From,TO,Quality,BER"),
		"spaces":                        with(",", " , "),
		"empty rows":                    with("\n", "\n\n,,,\n  \n"),
		"trailing separators":           with("\n", ",,\n"),
		"a title":                       with("from,", "Table: Links\nLinks; from, to \"and\" back\n\nfrom,"),
		"a comment":                     with("roof,tower", "# measured in May\nroof,tower"),
		"a comment with a stray quote":  with("roof,tower", "  // the 12\" dish\nroof,tower"),
		"characters without width":      with("café,tower", "ca\u00adfé,\u200btow\ufeffer"),
		"decomposed accents":            with("café,tower", "cafe\u0301,tower"),
		"other order":                   "ber,quality,to,from\n0.057,0,tower,roof\n0.01,0.5,tower,café\n,0.8,roof,café\n,0.9,café,roof",
	} {
		t.Run(name, func(t *testing.T) { wantSame(t, text, parse(t, text), want) })
	}
}

func TestCSVKeepsOddNamesAndCountsExtraColumns(t *testing.T) {
	m := parse(t, "from,to,quality,note\n<script>,=1+1,1,new\n\"a,\"\"b\",#屋根,1\n")
	wantLinks(t, m, `#屋根>a,"b 1`, "<script>>=1+1 1", "=1+1><script> 1", `a,"b>#屋根 1`)
	wantLeftOut(t, m, "1 extra column")
}

func TestCSVErrors(t *testing.T) {
	const header = "from,to,quality,ber\n"
	wantRefused(t, []refusal{
		{"title\nfrom,to,qualty\n", `line 2: unknown column "qualty" (did you mean "quality"?)`},
		{"form,to,quality\n", `(did you mean "from"?)`},
		{"from,to,quality,bre\n", `(did you mean "ber"?)`},
		{"from,to\na,b\n", `line 1: no column "quality"`},
		{"from,to,quality,To\n", `two columns are called "to"`},
		{"a,b,1\n", "not a known format"},
		{header, "no radio links"},
		{"\ntitle\n" + header + "\na,b,good\n", `line 5: quality: "good" is not a number`},
		{header + "a,b,NaN\n", "is not a number"},
		{header + "a,b,70\n", "quality 70 is outside 0 to 1 (for a percentage, write 70%)"},
		{header + "a,b,-0.1\n", "quality -0.1 is outside 0 to 1"},
		{header + "a,b,1,0.6\n", "ber 0.6 is outside 0 to 0.5"},
		{header + "a,b\n", `line 2: "quality" is missing`},
		{header + ",b,1\n", `line 2: "from" is missing`},
		{header + "a,a,1\n", `a link from "a" to itself`},
		{header + "a,b,1\nB,c,1\n", `line 3: "b" and "B" differ only in letter case`},
		{header + "a,b-c,1\nb\u2013c,d,1\n", `line 3: "b-c" and "b\u2013c" look alike`},
		{header + "a,b c,1\nb  c,d,1\n", "look alike"},
		{header + "a,bc,1\nb\u200dc,d,1\n", "look alike"},
		{"from,to,quality,note\na,b,1,0\nb,c,0,75\n", `line 3: "0,75" may be one number or two cells`},
		{"from,to,quality,ber,note\na,b,0.5,0,01\n", `line 2: "0,01" may be one number`},
		{header + "a,\"b,1\nc,d,1\n", `line 2: extraneous or missing "`},
		{header + "a,\x1b[31mb,1\n", `the name "\x1b[31mb" holds a control character`},
		{header + "a,b\u202ec,1\n", `the name "b\u202ec" holds a control character`},
		{"from,to,quality\na,b,0,5\n", "line 2: more cells than the header names (a decimal comma needs quotes"},
	})
}

func TestCSVRowsThatAreCommentedOut(t *testing.T) {
	m := parse(t, "from,to,quality\n#a,c,0.8\n # a,d,0.8\n//a,e,1\n# measured, in May\n\"#3\",old\u00a0b,1\nold b,a,0.5\n")
	wantLinks(t, m, "#3>old b 1", "a>old b 0.5", "old b>#3 1", "old b>a 0.5")
	wantLeftOut(t, m, "3 rows marked as a comment")
}

func TestCSVQualityOfZeroBesideAColumnOfNumbers(t *testing.T) {
	for _, text := range []string{
		"from,to,quality,channel\n1,2,0,6\n2,3,1,6\n",
		"from,to,quality,channel\n1,2,0.0,6\n2,3,1\n",
		"from;to;quality;channel\n1;2;0;6\n2;3;1\n",
		"quality,from,to\n0,1,2\n1,2,3\n",
	} {
		wantLinks(t, parse(t, text), "1>2 0", "2>1 0", "2>3 1", "3>2 1")
	}
}
