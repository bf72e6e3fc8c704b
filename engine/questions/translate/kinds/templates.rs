//! What the constants of `lx-kinds` become: the representations of constructors (Weirich 2002,
//! table 4.10), and the programs that take them.
//!
//! Each takes the constant's parameters. A kind `k` is followed by `Rk`, where `Rk c` is the type of
//! the representation of `c : k`, and an operator `F` by `RF`, which does the same for `At F`.

pub(super) const TEMPLATES: &[(&str, &str)] = &[
    // Kinds.
    ("*", r"\t:*. Unit"),
    ("One", r"\u:One. Unit"),
    ("->", r"\j Rj k Rk. RFunction j k Rj Rk"),
    ("Times", r"\j Rj k Rk. RTimes j k Rj Rk"),
    ("Plus", r"\j Rj k Rk. RPlus j k Rj Rk"),
    ("Mu", r"\F RF. RMu F RF"),
    ("At", r"\F RF k Rk. RF k Rk"),
    // The types of `Rk` and `RF`.
    ("□", r"\k. k -> *"),
    ("Operator", r"\F. forall x:□. (x -> *) -> At F x -> *"),
    // Constructors.
    ("tuple", r"\j Rj k Rk. \(a : j) (ra : Rj a) (b : k) (rb : Rk b). pair (Rj a) (Rk b) ra rb"),
    ("prj1", r"\j Rj k Rk. \c:Times j k. fst (Rj (prj1 j k c)) (Rk (prj2 j k c))"),
    ("prj2", r"\j Rj k Rk. \c:Times j k. snd (Rj (prj1 j k c)) (Rk (prj2 j k c))"),
    ("inj1", r"\j Rj k Rk. \a:j. inl (Rj a) Void"),
    ("inj2", r"\j Rj k Rk. \b:k. inr Void (Rk b)"),
    (
        "Case",
        r"\j Rj k Rk r Rr. \(c : Plus j k) (rc : RPlus j k Rj Rk c)
              (f : j -> r) (rf : RFunction j r Rj Rr f) (g : k -> r) (rg : RFunction k r Rk Rr g).
            either (IfFirst j k Rj c) (IfSecond j k Rk c) (Rr (Case j k r c f g)) rc
              (\held. vcase1 j k (\s:Plus j k. Rr (Case j k r s f g)) Rj c held rf)
              (\held. vcase2 j k (\s:Plus j k. Rr (Case j k r s f g)) Rk c held rg)",
    ),
    ("fold", r"\F RF. \a:At F (Mu F). roll (Mu F) (Layer F RF) (fold F a)"),
    // `rbody` represents `body (Mu F)`. Only `letFold` shows that `pr` computes on `c`.
    (
        "pr",
        r"\F RF G RG body rbody.
            let rec self : RFunction (Mu F) (At G (Mu F)) (RMu F RF) (RG (Mu F) (RMu F RF)) (pr F G body) =
              \c rc. letFold F (\c:Mu F. RMu F RF c -> RG (Mu F) (RMu F RF) (pr F G body c)) c
                (\a ra. rbody a (unroll (Mu F) (Layer F RF) (fold F a) ra) (pr F G body) self) rc
            in self",
    ),
    // Types and programs.
    ("Exists", r"\k Rk P. Exists k (\a:k. Pair (Rk a) (P a))"),
    (
        "pack",
        r"\k Rk P. \(a : k) (ra : Rk a) (x : P a).
            pack k (\a:k. Pair (Rk a) (P a)) a (pair (Rk a) (P a) ra x)",
    ),
    (
        "unpack",
        r"\k Rk P r. \(package : Exists k (\a:k. Pair (Rk a) (P a))) (body : forall a:k. Rk a -> P a -> r).
            unpack k (\a:k. Pair (Rk a) (P a)) r package
              (\a both. body a (fst (Rk a) (P a) both) (snd (Rk a) (P a) both))",
    ),
    ("intEq", r"\(m n : Int) (t : *) (rt : Unit). intEq m n t"),
    ("intLess", r"\(m n : Int) (t : *) (rt : Unit). intLess m n t"),
    ("letStar", r"\P. \(c : One) (rc : Unit). letStar P c"),
    (
        "letPair",
        r"\j Rj k Rk P. \(c : Times j k) (rc : RTimes j k Rj Rk c)
              (body : forall a:j. Rj a -> forall b:k. Rk b -> P (tuple j k a b)).
            letPair j k (\c:Times j k. RTimes j k Rj Rk c -> P c) c
              (\a b both. body a (fst (Rj a) (Rk b) both) b (snd (Rj a) (Rk b) both)) rc",
    ),
    (
        "letFold",
        r"\F RF P. \(c : Mu F) (rc : RMu F RF c)
              (body : forall a:At F (Mu F). RF (Mu F) (RMu F RF) a -> P (fold F a)).
            letFold F (\c:Mu F. RMu F RF c -> P c) c
              (\a ra. body a (unroll (Mu F) (Layer F RF) (fold F a) ra)) rc",
    ),
    (
        "ccase",
        r"\j Rj k Rk P. \(c : Plus j k) (rc : RPlus j k Rj Rk c)
              (first : forall a:j. Rj a -> P (inj1 j k a)) (second : forall b:k. Rk b -> P (inj2 j k b)).
            either (IfFirst j k Rj c) (IfSecond j k Rk c) (P c) rc
              (\held. vcase1 j k P Rj c held first)
              (\held. vcase2 j k P Rk c held second)",
    ),
];
