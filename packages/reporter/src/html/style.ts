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
.passed{color:var(--passed)}.failed,.crashed{color:var(--failed)}.not-run,.note{color:var(--warn)}.skipped,.todo{color:var(--quiet)}
#totals{display:flex;flex-wrap:wrap;gap:.5rem;margin:.75rem 0;padding:0;list-style:none}
#totals li{min-width:6rem;padding:.4rem .8rem;border:1px solid var(--line);border-radius:6px;background:var(--panel)}
#totals b{display:block;font-size:1.35rem}
.list:not(:empty){border:1px solid var(--line);border-radius:6px}
.list>*+*{border-top:1px solid var(--line)}
.row{display:grid;grid-template-columns:5.5rem minmax(0,3fr) minmax(0,2fr) 4.5rem;gap:.1rem .75rem;align-items:baseline;padding:.35rem .75rem;overflow-wrap:anywhere}
.row>:first-child{font-weight:600}.row>:nth-child(4){text-align:right}.row>:nth-child(5){grid-column:2/-1}
summary{cursor:pointer}summary::-webkit-details-marker{display:none}
summary>:first-child::before{content:"▸ "}[open]>summary>:first-child::before{content:"▾ "}
pre{max-height:32rem;margin:0;padding:.6rem .75rem;overflow:auto;background:var(--panel);font:12.5px/1.45 ui-monospace,monospace;white-space:pre-wrap;overflow-wrap:anywhere}
.controls{display:flex;flex-wrap:wrap;gap:.5rem;align-items:center;margin-bottom:.5rem}
input,select,button{padding:.35rem .6rem;border:1px solid var(--line);border-radius:6px;background:var(--panel);color:inherit;font:inherit}
input{flex:1 1 14rem;min-width:0}
#more{margin-top:.5rem}
.lane{display:grid;grid-template-columns:9rem minmax(0,1fr);gap:.75rem;align-items:center;margin:.25rem 0;overflow-wrap:anywhere}
.track{position:relative;height:1.6rem;border-radius:4px;background:var(--panel)}
.bar{position:absolute;height:100%;min-width:2px;padding:0;overflow:hidden;border:0;border-radius:3px;box-shadow:inset -1px 0 var(--bg);background:var(--bar);font-size:.72rem;text-align:left;text-indent:.3rem;white-space:nowrap;cursor:pointer}
.bar.bad{background:var(--bad-bar)}.bar:focus-visible{z-index:2}
.death{position:absolute;z-index:1;top:50%;width:1.1rem;margin:-.55rem;border-radius:50%;background:var(--failed);color:var(--bg);font-size:.7rem;line-height:1.1rem;text-align:center;pointer-events:none}
.axis{display:flex;justify-content:space-between}
@media(max-width:40rem){.row{grid-template-columns:5.5rem minmax(0,1fr)}.row>:nth-child(n+3){grid-column:2;text-align:left}.lane{grid-template-columns:4.5rem minmax(0,1fr)}}
`;
