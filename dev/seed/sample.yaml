# What the sample is drawn from. Everything here is fictional, apart from the ids of
# InvenioRDM's own vocabularies. In each list, earlier entries are drawn more often.

# `opens` is in days before today. A community without `works` stays empty.
communities:
  - slug: ocean-science
    title: Ocean Science
    description: Observations and models of the sea, from the shore to the deep.
    type: topic
    opens: 1100
    works: 30
    topics: [Sea surface temperature, Kelp forest recovery, Microplastics, Tidal mixing, Plankton blooms, Ocean acidification]
    settings: [in the northern shelf seas, along a temperate coast, in a deep fjord, after a marine heatwave, across three estuaries]
    subjects: [Oceanography, Climate change, Marine ecology, Remote sensing, Biodiversity, Water quality]
    kinds: [dataset, publication-article, image-photo, publication-report, poster]
    journals: [Example Journal of Marine Research, Sample Climate Letters]
    theme:
      enabled: true
      brand: ocean
      style:
        primaryColor: "#0b5563"
        primaryTextColor: "#ffffff"
        secondaryColor: "#e0f2f4"
        secondaryTextColor: "#0b3a44"
        tertiaryColor: "#f2fafb"
        tertiaryTextColor: "#0b3a44"
        mainHeaderBackgroundColor: "#ffffff"
        font: {family: Lato, weight: 600, size: 16px}
  - slug: digital-humanities
    title: Digital Humanities
    description: Editions, corpora and studies of the written and spoken record.
    type: organization
    opens: 980
    works: 21
    topics: [Marginal notes, Merchants' letters, Place names, Printers' marks, Dialect words, Travel diaries]
    settings: [in early printed books, in port town archives, of the eighteenth century, in a regional newspaper corpus]
    subjects: [History, Linguistics, Text mining, Cultural heritage, Book history, Cartography]
    kinds: [publication-article, publication-book, dataset, publication-dissertation, audio]
    journals: [Example Review of Book History, Placeholder Studies in Language]
  - slug: research-software
    title: Research Software
    description: Code, workflows and teaching material for reproducible research.
    type: project
    opens: 760
    works: 17
    topics: [Mesh refinement, Workflow provenance, Image segmentation, Sparse solvers, Uncertainty estimates]
    settings: [for small laboratories, on shared clusters, for field instruments, in teaching]
    subjects: [Open science, Machine learning, Reproducibility, Numerical methods, Remote sensing]
    kinds: [software, presentation, publication-preprint, lesson, video]
    journals: [Sample Computing Quarterly]
  - slug: public-health
    title: Public Health
    description: Surveys and evaluations of health in towns and regions.
    type: topic
    opens: 520
    works: 14
    topics: [Heat stress, Vaccination uptake, Air quality, Sleep and shift work, Access to primary care]
    settings: [in rural districts, among older adults, in five cities, in primary schools]
    subjects: [Epidemiology, Health policy, Climate change, Statistics, Urban planning]
    kinds: [publication-article, publication-report, dataset, presentation]
    journals: [Example Public Health Bulletin, Sample Climate Letters]
  - slug: internal-reports
    title: Internal Reports
    description: Working documents for members of the institution.
    type: organization
    visibility: restricted
    opens: 850
    works: 7
    topics: [Storage costs, Laboratory safety, Equipment use]
    settings: [in the past year, across departments, at the field stations]
    subjects: [Administration, Infrastructure]
    kinds: [publication-report, presentation]
  - slug: summer-school
    title: Summer School
    description: Material of the coming summer school. Nothing has been deposited yet.
    type: event
    opens: 40

# Deposits that start in no community.
unaffiliated:
  opens: 1100
  works: 11
  topics: [Data citation, Soil moisture, Bird migration, Peer review]
  settings: [in practice, over two decades, in upland regions]
  subjects: [Open science, Biodiversity, Statistics, Agriculture]
  kinds: [publication-preprint, poster, dataset, publication-article]
  journals: [Placeholder Proceedings]

# Resource type: a title's pattern, and the files that such a deposit may have.
kinds:
  dataset: {title: "{}: measurements", files: [data.csv, README.txt, raw-data.zip, codebook.xlsx]}
  publication-article: {title: "{}", files: [article.pdf, supplement.docx]}
  publication-preprint: {title: "{}: first results", files: [preprint.pdf]}
  publication-report: {title: "{}: a report", files: [report.pdf, tables.xlsx]}
  publication-book: {title: "{}: an introduction", files: [book.pdf, book.epub]}
  publication-dissertation: {title: "{}: a doctoral thesis", files: [thesis.pdf]}
  software: {title: "{}: a toolkit", files: [source.zip, README.md]}
  presentation: {title: "{}: slides", files: [slides.pdf, slides.pptx]}
  poster: {title: "{}: a poster", files: [poster.pdf, poster.png]}
  lesson: {title: "{}: a short course", files: [course.pdf, exercises.zip]}
  image-photo: {title: "{}: photographs", files: [photo-1.jpg, photo-2.jpg, photo-3.jpg]}
  audio: {title: "{}: recordings", files: [recording.mp3, transcript.txt]}
  video: {title: "{}: a talk", files: [talk.mp4]}

languages: [eng, deu, fra, spa, por, jpn]
licences: [cc-by-4.0, cc0-1.0, cc-by-sa-4.0, cc-by-nc-4.0]
software_licences: [mit, apache-2.0, bsd-3-clause]
publishers: [Example Research Repository, Example University Press, Placeholder Publishing]
teams: [Field Survey Team, Data Curation Unit, Modelling Group, Archive Working Group, Methods Laboratory, Graduate Seminar]
affiliations:
  - {id: example-university, name: Example University, identifiers: [{scheme: ror, identifier: 00exmp001}]}
  - {id: sample-institute, name: Sample Institute of Technology, identifiers: [{scheme: ror, identifier: 00exmp002}]}
  - {id: fictional-marine-station, name: Fictional Marine Station}
  - {id: beispiel-hochschule, name: Beispiel-Hochschule}
  - {id: universite-exemple, name: Université de l'Exemple}
  - {name: Placeholder Museum}
  - {id: imaginary-hospital, name: Imaginary Teaching Hospital}
funders:
  - {id: example-council, name: Example Research Council}
  - {id: sample-foundation, name: Sample Science Foundation}
  - {id: fictional-trust, name: Fictional Heritage Trust}
  - {name: Placeholder Alumni Fund}
