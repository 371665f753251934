export const STYLE = `
:root{color-scheme:light dark;--bg:#fff;--panel:#f5f6f8;--line:#d8dce2;--text:#1b1f24;--quiet:#59636e;--passed:#17752f;--failed:#c4202c;--warn:#8a5a00;--bar:#9cc7a8;--bad-bar:#eba3a8;--focus:#0a5fd0}
@media(prefers-color-scheme:dark){:root{--bg:#12161c;--panel:#1b212a;--line:#343c48;--text:#e6eaf0;--quiet:#9aa5b2;--passed:#56c873;--failed:#ff8189;--warn:#e6b34a;--bar:#2f6b42;--bad-bar:#8c3038;--focus:#6cb0ff}}
*{box-sizing:border-box}
[hidden]{display:none!important}
body{max-width:72rem;margin:0 auto;padding:1rem 1.25rem 3rem;background:var(--bg);color:var(--text);font:15px/1.45 system-ui,sans-serif}
h1{margin:.5rem 0 0;font-size:1.5rem}
h2{margin:1.75rem 0 .5rem;font-size:1.1rem}
p{margin:.25rem 0 .5rem}
:focus-visible{outline:2px solid var(--focus);outline-offset:1px}
.quiet{color:var(--quiet);font-size:.875rem}
.passed{color:var(--passed)}.failed,.crashed{color:var(--failed)}.not-run,.flaky,.quarantined{color:var(--warn)}.skipped,.todo{color:var(--quiet)}
#totals{display:flex;flex-wrap:wrap;gap:.5rem;margin:.75rem 0;padding:0;list-style:none}
#totals button{min-width:6rem;padding:.4rem .8rem;text-align:left}
#totals button:enabled:hover{border-color:currentColor}
.note{padding:.5rem .75rem;border-left:4px solid var(--warn);border-radius:3px;background:var(--panel);overflow-wrap:anywhere}
.cause,.tag{margin-right:.25rem;padding:0 .45rem;border:1px solid;border-radius:1rem;font-size:.78rem;font-weight:600}
#crashes .title{font-weight:600}
#totals b{display:block;font-size:1.35rem}
.list:not(:empty){border:1px solid var(--line);border-radius:6px}
.list>*+*{border-top:1px solid var(--line)}
.row{display:grid;grid-template-columns:5.5rem minmax(0,3fr) minmax(0,2fr) 4.5rem;gap:.1rem .75rem;align-items:baseline;padding:.35rem .75rem;overflow-wrap:anywhere}
.row>:first-child{font-weight:600}.row>:nth-child(4){text-align:right}.row>:nth-child(n+5){grid-column:2/-1}
.finding{display:grid;grid-template-columns:7rem minmax(0,1fr);gap:.1rem .75rem;padding:.35rem .75rem;white-space:pre-wrap;overflow-wrap:break-word}.finding>:nth-child(3){grid-column:-2}.finding a{margin-right:.75rem}
#found:not(:empty){margin-bottom:.5rem}#dearest>*{padding:.35rem .75rem;overflow-wrap:break-word}
main>details>summary{display:block}main>details>summary:hover{background:none}
summary{cursor:pointer}summary:hover{background:var(--panel)}summary::-webkit-details-marker{display:none}
summary>:first-child::before{content:"▸ "}[open]>summary>:first-child::before{content:"▾ "}
pre{max-height:32rem;margin:0;padding:.6rem .75rem;overflow:auto;background:var(--panel);font:12.5px/1.45 ui-monospace,monospace;white-space:pre-wrap;overflow-wrap:anywhere}
.frame{display:block;overflow-x:auto;white-space:pre}
.controls{display:flex;flex-wrap:wrap;gap:.5rem;align-items:center;margin-bottom:.5rem}
input,select,button{padding:.35rem .6rem;border:1px solid var(--line);border-radius:6px;background:var(--panel);color:inherit;font:inherit}
button:enabled{cursor:pointer}
#search{flex:1 1 14rem;min-width:0}
label{margin-right:.5rem}
h3{margin:0;padding:.35rem .75rem;font-size:.875rem;overflow-wrap:anywhere}.file{background:var(--panel)}
a{color:var(--focus)}.row a{color:inherit;text-decoration:none}.row a:hover{text-decoration:underline}
#about{overflow-wrap:anywhere}
.command{display:flex;gap:.75rem;align-items:center;padding:.35rem .75rem;font-size:.875rem}.command code{flex:1;min-width:0;font:12.5px ui-monospace,monospace;overflow-wrap:anywhere}
.command button{padding:.1rem .6rem}
#totals .part button{border-style:dashed;background:none}
.slow{display:grid;grid-template-columns:minmax(0,2fr) minmax(0,3fr) 4.5rem;gap:.1rem .75rem;align-items:center;padding:.35rem .75rem;overflow-wrap:anywhere}.slow>:last-child{text-align:right}
.phases{display:flex;height:.5rem}.phase{display:inline-block;margin-right:.75rem}.phase i{display:inline-block;width:.6em;height:.6em;margin-right:.3em}
.loading{background:var(--focus)}.hooks{background:var(--warn)}.tests{background:var(--passed)}.lost{background:var(--failed)}
#more{margin-top:.5rem}
#timeline{display:grid;grid-template-columns:fit-content(25%) minmax(0,1fr);gap:.25rem .75rem;align-items:end;overflow-wrap:break-word}
.track{position:relative;height:1.6rem;border-radius:4px;background:var(--panel)}
.bar{position:absolute;height:100%;min-width:2px;padding:0;overflow:hidden;border:0;border-radius:3px;box-shadow:inset -1px 0 var(--bg);background:var(--bar);font-size:.72rem;text-align:left;text-indent:.4rem;text-overflow:ellipsis;white-space:nowrap}
.bar.tinted{border-top:4px solid var(--tint)}.phase i.tinted{background:var(--tint)}
.bar.died{box-shadow:inset -2px 0 var(--failed)}.bar.bad{background:var(--bad-bar)}.bar:focus-visible{z-index:2}
.death{position:absolute;z-index:1;bottom:100%;width:1.1rem;margin-left:-1.1rem;padding:0;border:0;border-radius:50% 50% 0 50%;background:var(--failed);color:var(--bg);font-size:.7rem;line-height:1.1rem;text-align:center;cursor:pointer}
.deadly{margin-top:1.1rem}
.axis{display:flex;justify-content:space-between}
@media(max-width:40rem){body{padding-inline:.75rem}#totals li{flex:1}#totals button{width:100%;min-width:max-content}.row{grid-template-columns:minmax(0,1fr) auto}.row>:nth-child(n+2){grid-column:1/-1}.finding{grid-template-columns:minmax(0,1fr)}h2{margin-top:.75rem}.row>:nth-child(4){grid-area:1/2}.axis>:nth-child(even){display:none}.slow{grid-template-columns:minmax(0,1fr) auto}.slow>div{grid-area:2/1/3/3}}
`;
